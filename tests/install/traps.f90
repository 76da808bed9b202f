! A solver's usual debug build traps invalid operations, division by zero and overflow.
program traps
  use, intrinsic :: iso_fortran_env, only: real64
  use, intrinsic :: ieee_arithmetic
  use scatkern
  implicit none
  character(60), parameter :: specs(*) = [character(60) :: "multimodal", "f1(0.2,0.01,3)", "formula(sin(theta)/theta)", &
                                          'table("p.txt")', "vmf(2000)", "mie(5,1.33)"]
  type(scatkern_phase) :: phase
  real(real64), allocatable :: mu(:), weights(:), p(:, :, :)
  real(real64) :: value
  logical :: raised(3), halting
  integer :: k, unit, stat

  open (newunit=unit, file="p.txt")
  write (unit, '(a)') "0 9", "30 4", "90 1", "180 2"
  close (unit)
  call scatkern_double_gauss(8, mu, weights)
  ! Four nodes a hemisphere integrate |mu|^7 exactly.
  if (abs(sum(weights*abs(mu)**7) - 0.25_real64) > 1e-15_real64) error stop "the rule is wrong"
  do k = 1, size(specs)
    call scatkern_phase_from_spec(phase, specs(k))
    call scatkern_kernel(phase, 1.0_real64, -1.0_real64, 0, value)
    call scatkern_matrix(phase, mu, mu, [0, 1, 7], p, options=scatkern_options(threads=2))
    call scatkern_phase_free(phase)
  end do
  call scatkern_phase_from_spec(phase, "hg(0.5)")
  call scatkern_solver_matrix(phase, mu, weights, scatkern_delta_m, [0], p, forward_fraction=value)
  if (abs(value - 0.5_real64**8) > 1e-17_real64) error stop "the forward fraction is wrong"
  if (maxval(abs(matmul(p(:, :, 1), weights) + value - 1)) > 1e-14_real64) error stop "energy is lost"
  call scatkern_matrix(phase, [1.5_real64], mu, [0], p, stat=stat)
  if (index(scatkern_message(), "x = 1.5") == 0) error stop "a bad x is not named"
  ! 8e15 bytes are past any address space.
  call scatkern_matrix(phase, spread(value, 1, 100000), spread(value, 1, 100000), [(k, k=1, 100000)], p, stat=stat)
  if (stat /= scatkern_failure .or. index(scatkern_message(), "memory") == 0) error stop "no memory is not reported"
  call scatkern_phase_free(phase)
  call check_polarised()
  call scatkern_phase_from_spec(phase, "formula(1/t)", stat)
  call ieee_get_flag(ieee_usual, raised)
  call ieee_get_halting_mode(ieee_invalid, halting)
  if (stat == scatkern_bad_input .and. halting .and. .not. any(raised)) print *, "unharmed"
contains
  subroutine check_polarised()
    real(real64), allocatable :: w(:, :, :, :, :), s(:, :)
    character(:), allocatable :: notes
    open (newunit=unit, file="s.txt")
    write (unit, '(a)') "0 1 0 0 0 0 0", "1 0 0 0 0.5 0 0", "2 0 1 0 0 0.1 0.2"
    close (unit)
    call scatkern_phase_from_spec(phase, 'moments("s.txt", layout=mishchenko)')
    call scatkern_polarised_notes(phase, notes)
    call scatkern_polarised_moments(phase, 3, s)
    if (index(notes, "-beta2") == 0 .or. abs(s(6, 2) + 0.2_real64) > 1e-15_real64) error stop "beta2 is wrong"
    ! With P = sqrt(6)/4 at y = 0, and R = -1/2 and T = 1/2 at x = 1: W21 = R beta1 P / 2, and W24 = T beta2 P / 2.
    call scatkern_polarised_matrix(phase, [0.5_real64, 1.0_real64], [0.0_real64], [2], 4, w)
    if (maxval(abs(w(2, [1, 4], 2, 1, 1) - [-0.1_real64, -0.2_real64]*sqrt(6.0_real64)/16)) > 1e-15_real64) &
      error stop "the block is wrong"
    call scatkern_polarised_matrix(phase, mu, [1.5_real64], [0], 4, w, stat=stat)
    if (index(scatkern_message(), "y = 1.5") == 0) error stop "a bad y is not named"
    call scatkern_phase_free(phase)
  end subroutine
end program
