#include "tests/core/systems.h"

#include "tests/core/support.h"

const system_text acoustics = {
    .variables = "p; v; w",
    .flux = {"v; p; 0", "w; 0; p"},
    .speed = {"1", "1"},
    .two_point_flux = {"(v_l + v_r)/2; (p_l + p_r)/2; 0", "(w_l + w_r)/2; 0; (p_l + p_r)/2"},
};

#define VX "(vx_l + vx_r)/2"
#define VY "(vy_l + vy_r)/2"
#define MASS_X "logmean(rho_l, rho_r)*" VX
#define MASS_Y "logmean(rho_l, rho_r)*" VY

const system_text isothermal_gas = {
    .variables = "rho; mx; my",
    .definitions = "vx = mx/rho; vy = my/rho",
    .flux = {"mx; mx*vx + rho; mx*vy", "my; my*vx; my*vy + rho"},
    .speed = {"abs(vx) + 1", "abs(vy) + 1"},
    .entropy = "rho*(vx^2 + vy^2)/2 + rho*log(rho)",
    .two_point_flux = {MASS_X ";" MASS_X "*" VX " + (rho_l + rho_r)/2;" MASS_X "*" VY,
                       MASS_Y ";" MASS_Y "*" VX ";" MASS_Y "*" VY " + (rho_l + rho_r)/2"},
};

#define PRESSURE " + (p_l + p_r)/2"
#define ENERGY_PER_MASS "*((vx_l*vx_r + vy_l*vy_r)/2 + 1/(0.4*logmean(rho_l/p_l, rho_r/p_r)))"

const system_text typed_euler = {
    .variables = "rho; mx; my; total",
    .definitions = "vx = mx/rho; vy = my/rho; p = 0.4*(total - (mx*vx + my*vy)/2); c = sqrt(1.4*p/rho)",
    .flux = {"mx; mx*vx + p; mx*vy; (total + p)*vx", "my; my*vx; my*vy + p; (total + p)*vy"},
    .speed = {"abs(vx) + c", "abs(vy) + c"},
    .entropy = "-rho*(log(p) - 1.4*log(rho))/0.4",
    .two_point_flux = {MASS_X ";" MASS_X "*" VX PRESSURE ";" MASS_X "*" VY ";" MASS_X ENERGY_PER_MASS
                              " + (p_l*vx_r + p_r*vx_l)/2",
                       MASS_Y ";" MASS_Y "*" VX ";" MASS_Y "*" VY PRESSURE ";" MASS_Y ENERGY_PER_MASS
                              " + (p_l*vy_r + p_r*vy_l)/2"},
};

system_text chain_of(int variables) {
  system_text chain = {.variables = "q1", .flux = {"q1^2/8"}, .speed = {"3", "3"}};
  for (int i = 2; i <= variables; i++) {
    chain.variables = formatted("%s; q%d", chain.variables, i);
    chain.flux[0] = formatted("%s + q%d; q%d + q%d^2/8", chain.flux[0], i, i - 1, i);
  }
  chain.flux[1] = chain.flux[0];
  return chain;
}
