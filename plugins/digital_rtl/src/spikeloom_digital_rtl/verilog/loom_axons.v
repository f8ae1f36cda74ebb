// A core's axons. They hold spikes until these are due, list those that arrive on this tick, and
// know how long ago each last had one. A scan takes a cycle for each axon in use.
module loom_axons #(
    parameter AXON_BITS = 8,
    parameter DELAY_BITS = 6
) (
    input wire clk,
    input wire rst,
    input wire clear,
    input wire [DELAY_BITS+AXON_BITS-1:0] clear_address,
    input wire [AXON_BITS:0] axon_count,

    // A spike that is due `delay` ticks after the last scan. 0 stands for 2^DELAY_BITS.
    input wire deliver,
    input wire [AXON_BITS-1:0] axon,
    input wire [DELAY_BITS-1:0] delay,

    input wire scan,
    output reg scanning,
    output reg [AXON_BITS:0] active_count,

    input wire list_read,
    input wire [AXON_BITS-1:0] list_place,
    output wire [AXON_BITS-1:0] active_axon,

    input wire age_read,
    input wire [AXON_BITS-1:0] age_axon,
    output wire [15:0] age  // 0 on the tick of a spike. It stops at 65,535, which also means never.
);
  reg [DELAY_BITS-1:0] now;
  reg [AXON_BITS-1:0] next, checked;
  reg checking;
  wire due;
  wire [15:0] freshness;
  wire [DELAY_BITS-1:0] arrival = now + delay;
  assign age = ~freshness;

  loom_ram #(
      .WIDTH(1),
      .ADDRESS_BITS(DELAY_BITS + AXON_BITS)
  ) calendar (
      .clk(clk),
      .write(clear || deliver || checking),
      .write_address(clear ? clear_address : deliver ? {arrival, axon} : {now, checked}),
      .write_data(deliver),
      .read(scanning),
      .read_address({now, next}),
      .read_data(due)
  );

  loom_ram #(
      .WIDTH(16),
      .ADDRESS_BITS(AXON_BITS)
  ) windows (
      .clk(clk),
      .write(clear || checking),
      .write_address(clear ? clear_address[AXON_BITS-1:0] : checked),
      .write_data(clear ? 16'd0 : due ? 16'hffff : freshness - {15'd0, freshness != 16'd0}),
      .read(scanning || age_read),
      .read_address(scanning ? next : age_axon),
      .read_data(freshness)
  );

  loom_ram #(
      .WIDTH(AXON_BITS),
      .ADDRESS_BITS(AXON_BITS)
  ) active (
      .clk(clk),
      .write(checking && due),
      .write_address(active_count[AXON_BITS-1:0]),
      .write_data(checked),
      .read(list_read),
      .read_address(list_place),
      .read_data(active_axon)
  );

  always @(posedge clk)
    if (rst) begin
      now <= 0;
      scanning <= 1'b0;
      checking <= 1'b0;
    end else if (scan) begin
      now <= now + 1'b1;
      next <= 0;
      active_count <= 0;
      scanning <= axon_count != 0;
    end else if (scanning || checking) begin
      checking <= scanning;
      checked <= next;
      next <= next + 1'b1;
      if ({1'b0, next} + 1'b1 == axon_count) scanning <= 1'b0;
      if (checking && due) active_count <= active_count + 1'b1;
    end
endmodule
