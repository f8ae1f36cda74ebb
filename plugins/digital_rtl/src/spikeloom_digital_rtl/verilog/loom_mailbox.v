// What a core's neurons have been sent for this tick, and what they send.
module loom_mailbox #(
    parameter SUM_BITS = 32,
    parameter NEURON_BITS = 8,
    parameter MESSAGE_BITS = 58
) (
    input wire clk,
    input wire rst,
    input wire clear,
    input wire [NEURON_BITS-1:0] clear_address,

    // From the router. Two additions must be at least two cycles apart.
    input wire force_spike,
    input wire add_current,
    input wire [NEURON_BITS-1:0] receiver,
    input wire [SUM_BITS-1:0] amount,

    input wire read,
    input wire [NEURON_BITS-1:0] reader,
    output wire forced,
    output wire [SUM_BITS-1:0] current,
    input wire empty,
    input wire [NEURON_BITS-1:0] emptied,

    // To the router, first in and first out. A message is valid in the cycle after `pop`.
    input wire push,
    input wire [MESSAGE_BITS-1:0] pushed,
    output wire waiting,
    input wire pop,
    output wire [MESSAGE_BITS-1:0] message
);
  reg adding;
  reg [NEURON_BITS-1:0] added_to;
  reg [SUM_BITS-1:0] added;
  reg [NEURON_BITS:0] head, tail;
  wire [NEURON_BITS-1:0] wiped = clear ? clear_address : emptied;
  assign waiting = head != tail;

  loom_ram #(
      .WIDTH(1),
      .ADDRESS_BITS(NEURON_BITS)
  ) forces (
      .clk(clk),
      .write(clear || empty || force_spike),
      .write_address(force_spike ? receiver : wiped),
      .write_data(force_spike),
      .read(read),
      .read_address(reader),
      .read_data(forced)
  );

  loom_ram #(
      .WIDTH(SUM_BITS),
      .ADDRESS_BITS(NEURON_BITS)
  ) currents (
      .clk(clk),
      .write(clear || empty || adding),
      .write_address(adding ? added_to : wiped),
      .write_data(adding ? current + added : {SUM_BITS{1'b0}}),
      .read(read || add_current),
      .read_address(add_current ? receiver : reader),
      .read_data(current)
  );

  loom_ram #(
      .WIDTH(MESSAGE_BITS),
      .ADDRESS_BITS(NEURON_BITS)
  ) queue (
      .clk(clk),
      .write(push),
      .write_address(tail[NEURON_BITS-1:0]),
      .write_data(pushed),
      .read(pop),
      .read_address(head[NEURON_BITS-1:0]),
      .read_data(message)
  );

  always @(posedge clk)
    if (rst) begin
      adding <= 1'b0;
      head <= 0;
      tail <= 0;
    end else begin
      if (add_current || adding) {adding, added_to, added} <= {add_current, receiver, amount};
      if (push) tail <= tail + 1'b1;
      if (pop) head <= head + 1'b1;
    end
endmodule
