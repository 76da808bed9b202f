# The style that every figure shares. Each figure's script begins with a copy of it.
set encoding utf8
set datafile separator comma
set border linewidth 1 linecolor rgb '#333333'
set tics nomirror out scale 0.6, 0.3 textcolor rgb '#111111'
set style line 100 linecolor rgb '#e4e4e4' linewidth 0.8
set key reverse Left samplen 2.6 spacing 1.15

# Both colour maps change evenly in lightness: viridis, and a blue-red map that is grey at zero.
sequential = "defined (0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', 5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725')"
diverging = "defined (0 '#053061', 1 '#2166ac', 2 '#4393c3', 3 '#a7d0e4', 4 '#f7f7f7', 5 '#f7b799', 6 '#d6604d', 7 '#b2182b', 8 '#67001f')"

# Sizes are in inches. For one format alone: gnuplot -e "formats='pdf'" SCRIPT
if (!exists('formats')) formats = 'png svg pdf'
terminal(format, width, height) = \
  format eq 'png' ? sprintf("set terminal pngcairo enhanced size %d,%d font 'DejaVu Sans,10' fontscale 1.6 linewidth 1.5 pointscale 1.5", int(150*width), int(150*height)) : \
  format eq 'svg' ? sprintf("set terminal svg enhanced size %d,%d font 'DejaVu Sans,13' background '#ffffff'", int(96*width), int(96*height)) : \
  sprintf("set terminal pdfcairo enhanced size %fin,%fin font 'DejaVu Sans,10' fontscale 0.72 linewidth 0.9 pointscale 0.8", width, height)
