/* Fills the table for one instruction set. */
#include "core/kernels/block.h"

void ISA_NAME(fl_install)(fl_kernels *kernels, int modes) {
  kernels->lanes = FL_LANES;
  ISA_NAME(fl_install_algebra)(kernels);
  ISA_NAME(fl_install_bounds)(kernels);
  ISA_NAME(fl_install_probes)(kernels, modes);
  ISA_NAME(fl_install_advection)(kernels, modes);
  ISA_NAME(fl_install_burgers)(kernels, modes);
  ISA_NAME(fl_install_nodal_burgers)(kernels, modes);
  ISA_NAME(fl_install_filter)(kernels, modes);
  ISA_NAME(fl_install_viscosity)(kernels, modes);
  ISA_NAME(fl_install_projection)(kernels, modes);
}
