! The array order, a callback, and the status. With p = 1/2 + t/4, P_0 = 1/2 + xy/4 and P_1 = B/8.
module linear_phase
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none
contains
  function linear(t) result(p)
    real(c_double), intent(in) :: t
    real(c_double) :: p
    p = 2 + t
  end function
end module

program layout
  use linear_phase
  use scatkern
  implicit none
  type(scatkern_phase) :: phase
  real(c_double), allocatable :: p(:, :, :), chi(:)
  integer :: stat

  call scatkern_phase_from_spec(phase, "hg(2)", stat)
  if (stat /= scatkern_bad_input .or. index(scatkern_message(), "g = 2") == 0) error stop "no refusal"
  call scatkern_phase_from_function(phase, linear)
  call scatkern_matrix(phase, [0.6d0, -1d0], [0d0, 0.8d0, 1d0], [0, 1], p)
  if (any(shape(p) /= [2, 3, 2])) error stop "wrong shape"
  if (any(abs([p(1, 2, 1), p(2, 3, 1), p(1, 2, 2)] - [0.62d0, 0.25d0, 0.06d0]) > 1d-14)) error stop "wrong order"
  call scatkern_moments(phase, 2, chi)
  if (abs(6*chi(1) - 1) > 1d-13) error stop "wrong moment"
  call scatkern_phase_free(phase)
  print *, "right"
end program
