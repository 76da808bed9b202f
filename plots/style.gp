# The style that every figure shares. Each figure's script begins with a copy of it.
set encoding utf8
set datafile separator comma
set border linewidth 1 linecolor rgb '#333333'
set tics nomirror out scale 0.6, 0.3 textcolor rgb '#111111'
set style line 100 linecolor rgb '#e4e4e4' linewidth 0.8
set key reverse Left samplen 2.6 spacing 1.15

# Viridis, and a blue-red map that is grey at zero. Its lightness goes as the root of the value, so that small
# features show beside a peak.
sequential = "defined (0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', 5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725')"
diverging = "defined (-16 '#053061', -9 '#2166ac', -4 '#4f9bc7', -1 '#b4d7e8', 0 '#f7f7f7', 1 '#f9c2a7', 4 '#da6a55', 9 '#b2182b', 16 '#67001f')"

# Sizes are in inches. For one format alone: gnuplot -e "formats='pdf'" SCRIPT
if (!exists('formats')) formats = 'png svg pdf'
terminal(format, width, height) = \
  format eq 'png' ? sprintf("set terminal pngcairo enhanced size %d,%d font 'DejaVu Sans,10' fontscale 1.6 linewidth 1.5 pointscale 1.5 dashlength 2.2", int(150*width), int(150*height)) : \
  format eq 'svg' ? sprintf("set terminal svg enhanced size %d,%d font 'DejaVu Sans,13' background '#ffffff'", int(96*width), int(96*height)) : \
  sprintf("set terminal pdfcairo enhanced size %fin,%fin font 'DejaVu Sans,10' fontscale 0.72 linewidth 0.9 pointscale 0.8 dashlength 1.5", width, height)
