// The top: cores, their router and the host's port, and the sequence of a tick.
module loom_chip #(
    parameter BITS = 16,  // Of a weight and a potential: 8, 16 or 32.
    parameter CORES = 1,
    parameter NEURON_BITS = 8,  // A core has 2^NEURON_BITS neurons; 1 to 8.
    parameter AXON_BITS = 8,  // It has 2^AXON_BITS axons; 1 to 8.
    parameter DELAY_BITS = 6,  // The longest delay is 2^DELAY_BITS ticks; 1 to 12.
    parameter ROUTE_BITS = 9  // There are fewer than 2^ROUTE_BITS routes; up to 24.
) (
    input wire clk,
    input wire rst,  // Synchronous. It leaves the memories as they are.

    // A command is taken on a rising edge at which both of these are high.
    input wire command_valid,
    output wire command_ready,
    input wire [79:0] command,

    // Each reply and each spike is valid for one cycle.
    output reg reply_valid,
    output reg [31:0] reply,
    output wire spike_valid,
    output wire [15:0] spike_core,
    output wire [NEURON_BITS-1:0] spike_neuron
);
  localparam [3:0] ROUTES = 4, COUNTERS = 5;
  localparam [2:0] IDLE = 0, SCAN = 1, GATHER = 2, ROUTE_SUMS = 3, FIRE = 4, ROUTE_SPIKES = 5;
  localparam [2:0] TEACH = 6;
  localparam SUM_BITS = BITS + 16, WORD_BITS = 9 * BITS + 2 * ROUTE_BITS + 320;
  localparam MESSAGE_BITS = NEURON_BITS + 2 * ROUTE_BITS + SUM_BITS;
  localparam CORE_BITS = CORES > 1 ? $clog2(CORES) : 1;

  reg [2:0] phase;
  reg begins, reading;
  reg [47:0] cycles, routing_cycles;
  wire routing = phase == ROUTE_SUMS || phase == ROUTE_SPIKES;

  wire write, read, send, tick, clear;
  wire [3:0] memory;
  wire [15:0] core;
  wire [23:0] address;
  wire [WORD_BITS-1:0] word;
  wire [2:0] part;

  loom_port #(
      .WORD_BITS (WORD_BITS),
      .CLEAR_BITS(AXON_BITS + (NEURON_BITS > DELAY_BITS ? NEURON_BITS : DELAY_BITS))
  ) port (
      .clk(clk),
      .rst(rst),
      .command_valid(command_valid),
      .command_ready(command_ready),
      .command(command),
      .ticking(phase != IDLE),
      .write(write),
      .read(read),
      .send(send),
      .tick(tick),
      .clear(clear),
      .memory(memory),
      .core(core),
      .address(address),
      .word(word),
      .part(part)
  );

  wire [CORES-1:0] busy, waiting;
  wire [MESSAGE_BITS-1:0] messages[0:(1<<CORE_BITS)-1];
  wire [31:0] read_data[0:(1<<CORE_BITS)-1];
  wire router_busy, pop, announce, deliver;
  wire [15:0] popped_core, sender;
  wire [39:0] route;
  wire [SUM_BITS-1:0] amount;
  wire unused = &{1'b0, sender};
  assign spike_valid = announce && phase == ROUTE_SPIKES;

  loom_router #(
      .CORES(CORES),
      .SUM_BITS(SUM_BITS),
      .NEURON_BITS(NEURON_BITS),
      .ROUTE_BITS(ROUTE_BITS)
  ) router (
      .clk(clk),
      .rst(rst),
      .write(write && memory == ROUTES),
      .write_address(address[ROUTE_BITS-1:0]),
      .write_data(word[39:0]),
      .send(send),
      .sent_route({core, address}),
      .sent_amount(word[SUM_BITS-1:0]),
      .start(begins && routing),
      .busy(router_busy),
      .waiting(waiting),
      .pop(pop),
      .popped_core(popped_core),
      .sender(sender),
      .message(messages[sender[CORE_BITS-1:0]]),
      .announce(announce),
      .announced_core(spike_core),
      .announced_neuron(spike_neuron),
      .deliver(deliver),
      .route(route),
      .amount(amount)
  );

  genvar i;
  generate
    for (i = 0; i < (1 << CORE_BITS); i = i + 1) begin : place
      if (i < CORES) begin : used
        loom_core #(
            .BITS(BITS),
            .NEURON_BITS(NEURON_BITS),
            .AXON_BITS(AXON_BITS),
            .DELAY_BITS(DELAY_BITS),
            .ROUTE_BITS(ROUTE_BITS)
        ) neurons (
            .clk(clk),
            .rst(rst),
            .clear(clear),
            .write(write && core == i),
            .read(read && core == i),
            .memory(memory),
            .address(address),
            .word(word),
            .part(part),
            .read_data(read_data[i]),
            .scan(begins && phase == SCAN),
            .gather(begins && phase == GATHER),
            .fire(begins && phase == FIRE),
            .teach(begins && phase == TEACH),
            .busy(busy[i]),
            .deliver(deliver && route[39:24] == i),
            .destination(route[23:0]),
            .amount(amount),
            .waiting(waiting[i]),
            .pop(pop && popped_core == i),
            .message(messages[i])
        );
      end else begin : empty
        assign messages[i]  = {MESSAGE_BITS{1'b0}};
        assign read_data[i] = 32'd0;
      end
    end
  endgenerate

  wire [255:0] counters = {160'd0, routing_cycles, cycles};

  always @(posedge clk)
    if (rst || clear) begin
      phase <= IDLE;
      {begins, reading, reply_valid} <= 3'd0;
      {cycles, routing_cycles} <= 96'd0;
    end else if (phase == IDLE) begin
      {reading, reply_valid} <= {read, reading};
      if (reading)
        reply <= memory == COUNTERS ? counters[{part, 5'd0}+:32] : read_data[core[CORE_BITS-1:0]];
      if (tick) {phase, begins} <= {SCAN, 1'b1};
    end else begin
      cycles <= cycles + 48'd1;
      if (routing) routing_cycles <= routing_cycles + 48'd1;
      if (begins) begins <= 1'b0;
      else if (busy == 0 && !router_busy)
        {phase, begins} <= phase == TEACH ? {IDLE, 1'b0} : {phase + 3'd1, 1'b1};
    end
endmodule
