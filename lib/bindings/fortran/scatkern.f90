! The Fortran interface, over the C one. Compile this file with your program: module files differ among compilers.
! As with iostat, a call without `stat` stops the program with a message on anything but success.
module scatkern
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private
  public :: scatkern_phase, scatkern_options, scatkern_function
  public :: scatkern_phase_from_spec, scatkern_phase_from_function, scatkern_phase_free, scatkern_phase_notes
  public :: scatkern_phase_value, scatkern_kernel, scatkern_matrix, scatkern_moments, scatkern_gauss_legendre
  public :: scatkern_double_gauss, scatkern_solver_matrix, scatkern_message
  public :: scatkern_polarised_matrix, scatkern_polarised_moments, scatkern_polarised_notes

  integer(c_int), parameter, public :: scatkern_ok = 0, scatkern_not_converged = 1, scatkern_bad_input = 2, &
                                       scatkern_failure = 3
  integer(c_int), parameter, public :: scatkern_auto = 0, scatkern_closed_form = 1, scatkern_trapezoid = 2, &
                                       scatkern_legendre = 3, scatkern_mapped = 4, scatkern_graded = 5
  integer(c_int), parameter, public :: scatkern_mean = 0, scatkern_cosine = 1, scatkern_disort = 2, &
                                       scatkern_steradian = 3, scatkern_printed = 4
  integer(c_int), parameter, public :: scatkern_points = 0, scatkern_conservative = 1, scatkern_delta_m = 2, &
                                       scatkern_galerkin = 3

  ! A field that is 0 takes its default.
  type, bind(c) :: scatkern_options
    real(c_double) :: tolerance = 0
    integer(c_int) :: method = scatkern_auto
    integer(c_int) :: convention = scatkern_mean
    integer(c_int) :: n = 0
    integer(c_int) :: threads = 0
  end type

  abstract interface
    function scatkern_function(t) result(p)
      import :: c_double
      real(c_double), intent(in) :: t
      real(c_double) :: p
    end function
  end interface

  type :: function_holder
    procedure(scatkern_function), pointer, nopass :: of => null()
  end type

  type :: scatkern_phase
    private
    type(c_ptr) :: handle = c_null_ptr
    type(function_holder), pointer :: holder => null()
  end type

  interface
    integer(c_int) function c_from_spec(spec, phase) bind(c, name="scatkern_phase_from_spec")
      import
      character(kind=c_char), intent(in) :: spec(*)
      type(c_ptr), intent(out) :: phase
    end function
    integer(c_int) function c_from_callback(callback, context, phase) bind(c, name="scatkern_phase_from_callback")
      import
      type(c_funptr), value :: callback
      type(c_ptr), value :: context
      type(c_ptr), intent(out) :: phase
    end function
    subroutine c_free(phase) bind(c, name="scatkern_phase_free")
      import
      type(c_ptr), value :: phase
    end subroutine
    type(c_ptr) function c_notes(phase) bind(c, name="scatkern_phase_notes")
      import
      type(c_ptr), value :: phase
    end function
    integer(c_int) function c_value(phase, t, p) bind(c, name="scatkern_phase_value")
      import
      type(c_ptr), value :: phase
      real(c_double), value :: t
      real(c_double), intent(out) :: p
    end function
    integer(c_int) function c_kernel(phase, x, y, m, options, p, error) bind(c, name="scatkern_kernel")
      import
      type(c_ptr), value :: phase
      real(c_double), value :: x, y
      integer(c_int), value :: m
      type(scatkern_options), intent(in), optional :: options
      real(c_double), intent(out) :: p
      real(c_double), intent(out), optional :: error
    end function
    integer(c_int) function c_matrix(phase, nx, x, ny, y, nm, modes, options, p, error) bind(c, name="scatkern_matrix")
      import
      type(c_ptr), value :: phase
      integer(c_int), value :: nx, ny, nm
      real(c_double), intent(in) :: x(*), y(*)
      integer(c_int), intent(in) :: modes(*)
      type(scatkern_options), intent(in), optional :: options
      real(c_double), intent(out) :: p(*)
      real(c_double), intent(out), optional :: error
    end function
    integer(c_int) function c_solver_matrix(phase, n, nodes, weights, form, nm, modes, options, p, fraction, defect) &
      bind(c, name="scatkern_solver_matrix")
      import
      type(c_ptr), value :: phase
      integer(c_int), value :: n, form, nm
      real(c_double), intent(in) :: nodes(*), weights(*)
      integer(c_int), intent(in) :: modes(*)
      type(scatkern_options), intent(in), optional :: options
      real(c_double), intent(out) :: p(*)
      real(c_double), intent(out), optional :: fraction, defect
    end function
    integer(c_int) function c_moments(phase, n, chi) bind(c, name="scatkern_moments")
      import
      type(c_ptr), value :: phase
      integer(c_int), value :: n
      real(c_double), intent(out) :: chi(*)
    end function
    integer(c_int) function c_polarised_matrix(phase, nx, x, ny, y, nm, modes, stokes, options, w, error) &
      bind(c, name="scatkern_polarised_matrix")
      import
      type(c_ptr), value :: phase
      integer(c_int), value :: nx, ny, nm, stokes
      real(c_double), intent(in) :: x(*), y(*)
      integer(c_int), intent(in) :: modes(*)
      type(scatkern_options), intent(in), optional :: options
      real(c_double), intent(out) :: w(*)
      real(c_double), intent(out), optional :: error
    end function
    integer(c_int) function c_polarised_moments(phase, n, coefficients) bind(c, name="scatkern_polarised_moments")
      import
      type(c_ptr), value :: phase
      integer(c_int), value :: n
      real(c_double), intent(out) :: coefficients(*)
    end function
    integer(c_int) function c_polarised_notes(phase) bind(c, name="scatkern_polarised_notes")
      import
      type(c_ptr), value :: phase
    end function
    integer(c_int) function c_gauss(n, nodes, weights) bind(c, name="scatkern_gauss_legendre")
      import
      integer(c_int), value :: n
      real(c_double), intent(out) :: nodes(*), weights(*)
    end function
    integer(c_int) function c_double_gauss(n, nodes, weights) bind(c, name="scatkern_double_gauss")
      import
      integer(c_int), value :: n
      real(c_double), intent(out) :: nodes(*), weights(*)
    end function
    integer(c_int) function c_no_memory() bind(c, name="scatkern_detail_no_memory")
      import
    end function
    type(c_ptr) function c_message() bind(c, name="scatkern_message")
      import
    end function
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  subroutine scatkern_phase_from_spec(phase, spec, stat)
    type(scatkern_phase), intent(out) :: phase
    character(*), intent(in) :: spec
    integer, intent(out), optional :: stat
    call finish(c_from_spec(trim(spec)//c_null_char, phase%handle), stat)
  end subroutine

  ! Matrices call p from several threads, unless their options say 1.
  subroutine scatkern_phase_from_function(phase, p, stat)
    type(scatkern_phase), intent(out) :: phase
    procedure(scatkern_function) :: p
    integer, intent(out), optional :: stat
    allocate (phase%holder)
    phase%holder%of => p
    call finish(c_from_callback(c_funloc(call_holder), c_loc(phase%holder), phase%handle), stat)
  end subroutine

  subroutine scatkern_phase_free(phase)
    type(scatkern_phase), intent(inout) :: phase
    call c_free(phase%handle)
    phase%handle = c_null_ptr
    if (associated(phase%holder)) deallocate (phase%holder)
  end subroutine

  function scatkern_phase_notes(phase) result(notes)
    type(scatkern_phase), intent(in) :: phase
    character(:), allocatable :: notes
    notes = from_c(c_notes(phase%handle))
  end function

  subroutine scatkern_phase_value(phase, t, p, stat)
    type(scatkern_phase), intent(in) :: phase
    real(c_double), intent(in) :: t
    real(c_double), intent(out) :: p
    integer, intent(out), optional :: stat
    call finish(c_value(phase%handle, t, p), stat)
  end subroutine

  subroutine scatkern_kernel(phase, x, y, m, p, error, options, stat)
    type(scatkern_phase), intent(in) :: phase
    real(c_double), intent(in) :: x, y
    integer, intent(in) :: m
    real(c_double), intent(out) :: p
    real(c_double), intent(out), optional :: error
    type(scatkern_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    call finish(c_kernel(phase%handle, x, y, int(m, c_int), options, p, error), stat)
  end subroutine

  ! p(i, j, k) is P_m(x(i), y(j)) for m = modes(k).
  subroutine scatkern_matrix(phase, x, y, modes, p, relative_error, options, stat)
    type(scatkern_phase), intent(in) :: phase
    real(c_double), intent(in) :: x(:), y(:)
    integer, intent(in) :: modes(:)
    real(c_double), allocatable, intent(out) :: p(:, :, :)
    real(c_double), intent(out), optional :: relative_error
    type(scatkern_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    integer :: failure, code
    allocate (p(size(x), size(y), size(modes)), stat=failure)
    if (lacks_memory(failure, stat)) return
    ! C stores by row, and the kernel is symmetric in its two arguments.
    code = by_rows(y, x)
    ! A refusal would call x by the name of y, so it is taken from the other order.
    if (code == scatkern_bad_input) failure = by_rows(x, y)
    call finish(code, stat)
  contains
    integer function by_rows(rows, columns)
      real(c_double), intent(in) :: rows(:), columns(:)
      by_rows = c_matrix(phase%handle, size(rows, kind=c_int), rows, size(columns, kind=c_int), columns, &
                         size(modes, kind=c_int), int(modes, c_int), options, p, relative_error)
    end function
  end subroutine

  ! The same on the nodes of a rule, in a form such as scatkern_conservative. Every form is symmetric.
  subroutine scatkern_solver_matrix(phase, nodes, weights, form, modes, p, forward_fraction, energy_defect, options, stat)
    type(scatkern_phase), intent(in) :: phase
    real(c_double), intent(in) :: nodes(:), weights(size(nodes))
    integer, intent(in) :: form, modes(:)
    real(c_double), allocatable, intent(out) :: p(:, :, :)
    real(c_double), intent(out), optional :: forward_fraction, energy_defect
    type(scatkern_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    integer :: failure
    allocate (p(size(nodes), size(nodes), size(modes)), stat=failure)
    if (lacks_memory(failure, stat)) return
    call finish(c_solver_matrix(phase%handle, size(nodes, kind=c_int), nodes, weights, int(form, c_int), &
                                size(modes, kind=c_int), int(modes, c_int), options, p, forward_fraction, energy_defect), stat)
  end subroutine

  ! chi(l) for l = 0..n-1, without the factor 2l+1.
  subroutine scatkern_moments(phase, n, chi, stat)
    type(scatkern_phase), intent(in) :: phase
    integer, intent(in) :: n
    real(c_double), allocatable, intent(out) :: chi(:)
    integer, intent(out), optional :: stat
    integer :: failure
    allocate (chi(0:n - 1), stat=failure)
    if (lacks_memory(failure, stat)) return
    call finish(c_moments(phase%handle, int(n, c_int), chi), stat)
  end subroutine

  ! w(row, column, i, j, k) is that entry of W^m(x(i), y(j)) for m = modes(k), with 3 or 4 Stokes parameters.
  subroutine scatkern_polarised_matrix(phase, x, y, modes, stokes, w, relative_error, options, stat)
    type(scatkern_phase), intent(in) :: phase
    real(c_double), intent(in) :: x(:), y(:)
    integer, intent(in) :: modes(:), stokes
    real(c_double), allocatable, intent(out) :: w(:, :, :, :, :)
    real(c_double), intent(out), optional :: relative_error
    type(scatkern_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    integer :: failure, code
    allocate (w(min(stokes, 4), min(stokes, 4), size(x), size(y), size(modes)), stat=failure)
    if (lacks_memory(failure, stat)) return
    ! C stores by row, and W^m(y, x) is the transpose of W^m(x, y) with the sign of V changed.
    code = by_rows(y, x)
    if (code == scatkern_bad_input) failure = by_rows(x, y)
    if (stokes == 4 .and. code <= scatkern_not_converged) then
      w(4, 2:3, :, :, :) = -w(4, 2:3, :, :, :)
      w(2:3, 4, :, :, :) = -w(2:3, 4, :, :, :)
    end if
    call finish(code, stat)
  contains
    integer function by_rows(rows, columns)
      real(c_double), intent(in) :: rows(:), columns(:)
      by_rows = c_polarised_matrix(phase%handle, size(rows, kind=c_int), rows, size(columns, kind=c_int), columns, &
                                   size(modes, kind=c_int), int(modes, c_int), int(stokes, c_int), options, w, &
                                   relative_error)
    end function
  end subroutine

  ! coefficients(:, l) for l = 0..n-1: alpha1 to alpha4, beta1 and beta2, with the factor 2l+1.
  subroutine scatkern_polarised_moments(phase, n, coefficients, stat)
    type(scatkern_phase), intent(in) :: phase
    integer, intent(in) :: n
    real(c_double), allocatable, intent(out) :: coefficients(:, :)
    integer, intent(out), optional :: stat
    integer :: failure
    allocate (coefficients(6, 0:n - 1), stat=failure)
    if (lacks_memory(failure, stat)) return
    call finish(c_polarised_moments(phase%handle, int(n, c_int), coefficients), stat)
  end subroutine

  subroutine scatkern_polarised_notes(phase, notes, stat)
    type(scatkern_phase), intent(in) :: phase
    character(:), allocatable, intent(out) :: notes
    integer, intent(out), optional :: stat
    call finish(c_polarised_notes(phase%handle), stat)
    notes = scatkern_message()
  end subroutine

  subroutine scatkern_gauss_legendre(n, nodes, weights, stat)
    integer, intent(in) :: n
    real(c_double), allocatable, intent(out) :: nodes(:), weights(:)
    integer, intent(out), optional :: stat
    integer :: failure
    allocate (nodes(n), weights(n), stat=failure)
    if (lacks_memory(failure, stat)) return
    call finish(c_gauss(int(n, c_int), nodes, weights), stat)
  end subroutine

  subroutine scatkern_double_gauss(n, nodes, weights, stat)
    integer, intent(in) :: n
    real(c_double), allocatable, intent(out) :: nodes(:), weights(:)
    integer, intent(out), optional :: stat
    integer :: failure
    allocate (nodes(n), weights(n), stat=failure)
    if (lacks_memory(failure, stat)) return
    call finish(c_double_gauss(int(n, c_int), nodes, weights), stat)
  end subroutine

  function scatkern_message() result(message)
    character(:), allocatable :: message
    message = from_c(c_message())
  end function

  recursive function call_holder(t, context) result(p) bind(c, name="scatkern_fortran_callback")
    real(c_double), value :: t
    type(c_ptr), value :: context
    real(c_double) :: p
    type(function_holder), pointer :: holder
    call c_f_pointer(context, holder)
    p = holder%of(t)
  end function

  subroutine finish(code, stat)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: stat
    if (present(stat)) then
      stat = code
    else if (code /= scatkern_ok) then
      write (error_unit, '(2a)') 'scatkern: ', scatkern_message()
      error stop 1
    end if
  end subroutine

  logical function lacks_memory(failure, stat)
    integer, intent(in) :: failure
    integer, intent(out), optional :: stat
    lacks_memory = failure /= 0
    if (lacks_memory) call finish(c_no_memory(), stat)
  end function

  function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: k
    call c_f_pointer(address, letters, [c_length(address)])
    allocate (character(size(letters)) :: text)
    do k = 1, size(letters)
      text(k:k) = letters(k)
    end do
  end function

end module
