/* Fills the table for one instruction set. */
#include "core/kernels/modal/block.h"

void ISA_NAME(fl_install_modal_kernels)(fl_modal_kernels *kernels, int modes) {
  ISA_NAME(fl_install_diagnostics)(kernels, modes);
  ISA_NAME(fl_install_advection)(kernels, modes);
  ISA_NAME(fl_install_burgers)(kernels, modes);
  ISA_NAME(fl_install_even_odd_burgers)(kernels, modes);
  ISA_NAME(fl_install_filter)(kernels, modes);
  ISA_NAME(fl_install_viscosity)(kernels, modes);
  ISA_NAME(fl_install_projection)(kernels, modes);
}
