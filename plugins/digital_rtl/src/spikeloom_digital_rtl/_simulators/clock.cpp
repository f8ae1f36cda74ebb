// Clocks the driver under Verilator.
#include "Vdriver.h"
#include "verilated.h"

int main() {
    VerilatedContext context;
    Vdriver driver(&context);
    for (driver.clk = 0; !context.gotFinish(); driver.clk = !driver.clk) driver.eval();
    driver.final();
}
