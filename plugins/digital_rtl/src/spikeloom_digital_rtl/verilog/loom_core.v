// A core: 2^NEURON_BITS logical neurons on a crossbar of 2^AXON_BITS axons, which share one
// physical neuron.
//
// The first of the neurons may be dendrites. A dendrite holds some synapses of a neuron that has
// too many for one core. It sends their sum before the others fire, and learns after they have.
module loom_core #(
    parameter BITS = 16,
    parameter NEURON_BITS = 8,
    parameter AXON_BITS = 8,
    parameter DELAY_BITS = 6,
    parameter ROUTE_BITS = 9
) (
    input wire clk,
    input wire rst,

    // The host's access, between ticks. `read_data` is valid in the cycle after `read`.
    input wire clear,
    input wire write,
    input wire read,
    input wire [3:0] memory,
    input wire [23:0] address,
    input wire [9*BITS+2*ROUTE_BITS+319:0] word,
    input wire [2:0] part,
    output wire [31:0] read_data,

    // Each of these pulses begins a phase of the tick.
    input wire scan,
    input wire gather,
    input wire fire,
    input wire teach,
    output wire busy,

    input wire deliver,
    input wire [23:0] destination,
    input wire [BITS+15:0] amount,

    output wire waiting,
    input wire pop,
    output wire [NEURON_BITS+2*ROUTE_BITS+BITS+15:0] message
);
  localparam [3:0] REGISTERS = 0, CONFIGURATION = 1, STATUS = 2, WEIGHTS = 3;
  localparam [3:0] TO_AXON = 0, TO_FORCE = 1, TO_CURRENT = 2;
  localparam SUM = BITS + 16, SYNAPSE_BITS = NEURON_BITS + AXON_BITS;
  localparam SOMA_BITS = 6 * BITS + 236, RULE_BITS = 3 * BITS + 83, STATUS_BITS = 2 * BITS + 96;
  localparam CONFIGURATION_BITS = 2 * ROUTE_BITS + 1 + RULE_BITS + SOMA_BITS;

  reg [AXON_BITS:0] axon_count;
  reg [NEURON_BITS:0] dendrite_count, neuron_count;
  reg [47:0] neuron_saturations, weight_saturations;
  reg was_firing, was_teaching;

  wire start = gather || fire || teach;
  wire firing = start ? fire : was_firing, teaching = start ? teach : was_teaching;
  wire host = write || clear;
  wire [3:0] kind = destination[23:20];
  wire [NEURON_BITS-1:0] host_neuron = address[NEURON_BITS-1:0];

  wire scanning, running, last_step, summing, list_read, weight_read, learn;
  wire [9:0] step;
  wire [AXON_BITS:0] active_count;
  wire [AXON_BITS-1:0] active_axon;
  wire [NEURON_BITS-1:0] summed_neuron, soma_neuron;
  wire [SUM-1:0] sum, current;
  wire [BITS:0] recalled, synapse;
  wire [15:0] age;
  wire next_neuron = last_step && summing;
  assign busy = scanning || running;

  wire [2*ROUTE_BITS-1:0] routes;
  wire learns;
  wire [RULE_BITS-1:0] rule;
  wire [SOMA_BITS-1:0] soma_configuration;
  wire [STATUS_BITS-1:0] status, new_status;
  wire forced, fired, soma_write, soma_saturated, soma_done;

  wire learner_read, learner_write, learner_saturated;
  wire [SYNAPSE_BITS-1:0] learner_read_address, learner_write_address;
  wire [BITS-1:0] new_weight;

  wire soma_issue, learner_issue, mapped;
  wire [SUM-1:0] soma_a, learner_a;
  wire [23:0] soma_b, learner_b;
  wire [31:0] soma_offset, learner_offset;
  wire [21:0] map_low, map_high, level;
  wire [BITS+39:0] product;
  wire [BITS+23:0] power;

  loom_ram #(
      .WIDTH(CONFIGURATION_BITS),
      .ADDRESS_BITS(NEURON_BITS)
  ) configurations (
      .clk(clk),
      .write(write && memory == CONFIGURATION),
      .write_address(host_neuron),
      .write_data(word),
      .read(next_neuron),
      .read_address(summed_neuron),
      .read_data({routes, learns, rule, soma_configuration})
  );

  loom_ram #(
      .WIDTH(STATUS_BITS),
      .ADDRESS_BITS(NEURON_BITS)
  ) statuses (
      .clk(clk),
      .write(soma_write || (write && memory == STATUS)),
      .write_address(write ? host_neuron : soma_neuron),
      .write_data(write ? word[STATUS_BITS-1:0] : new_status),
      .read(next_neuron || read),
      .read_address(read ? host_neuron : summed_neuron),
      .read_data(status)
  );

  loom_weight_ram #(
      .WIDTH(BITS + 1),
      .ADDRESS_BITS(SYNAPSE_BITS)
  ) weights (
      .clk(clk),
      .write(learner_write || clear || (write && memory == WEIGHTS)),
      .write_address(host ? address[SYNAPSE_BITS-1:0] : learner_write_address),
      .write_data(host ? word[BITS:0] : {1'b1, new_weight}),
      .recall(weight_read),
      .recall_address({summed_neuron, active_axon}),
      .recall_data(recalled),
      .learn(learner_read || read),
      .learn_address(read ? address[SYNAPSE_BITS-1:0] : learner_read_address),
      .learn_data(synapse)
  );

  loom_axons #(
      .AXON_BITS (AXON_BITS),
      .DELAY_BITS(DELAY_BITS)
  ) axons (
      .clk(clk),
      .rst(rst),
      .clear(clear),
      .clear_address(address[DELAY_BITS+AXON_BITS-1:0]),
      .axon_count(axon_count),
      .deliver(deliver && kind == TO_AXON),
      .axon(destination[12+:AXON_BITS]),
      .delay(destination[DELAY_BITS-1:0]),
      .scan(scan),
      .scanning(scanning),
      .active_count(active_count),
      .list_read(list_read),
      .list_place(step[AXON_BITS-1:0]),
      .active_axon(active_axon),
      .age_read(learner_read),
      .age_axon(learner_read_address[AXON_BITS-1:0]),
      .age(age)
  );

  loom_mailbox #(
      .SUM_BITS(SUM),
      .NEURON_BITS(NEURON_BITS),
      .MESSAGE_BITS(NEURON_BITS + 2 * ROUTE_BITS + SUM)
  ) mail (
      .clk(clk),
      .rst(rst),
      .clear(clear),
      .clear_address(host_neuron),
      .force_spike(deliver && kind == TO_FORCE),
      .add_current(deliver && kind == TO_CURRENT),
      .receiver(destination[12+:NEURON_BITS]),
      .amount(amount),
      .read(next_neuron),
      .reader(summed_neuron),
      .forced(forced),
      .current(current),
      .empty(soma_write),
      .emptied(soma_neuron),
      .push(soma_write && (was_firing ? fired : sum != 0)),
      .pushed({soma_neuron, routes, sum}),
      .waiting(waiting),
      .pop(pop),
      .message(message)
  );

  loom_recall #(
      .BITS(BITS),
      .NEURON_BITS(NEURON_BITS),
      .AXON_BITS(AXON_BITS)
  ) recall (
      .clk(clk),
      .rst(rst),
      .start(start),
      .first(firing ? dendrite_count : {(NEURON_BITS + 1) {1'b0}}),
      .stop(firing ? neuron_count : dendrite_count),
      .axon_count(axon_count),
      .active_count(teaching ? {(AXON_BITS + 1) {1'b0}} : active_count),
      .running(running),
      .step(step),
      .last_step(last_step),
      .summing(summing),
      .summed_neuron(summed_neuron),
      .list_read(list_read),
      .weight_read(weight_read),
      .weight(recalled[BITS-1:0]),
      .soma_neuron(soma_neuron),
      .soma_sum(sum),
      .soma_done(soma_done),
      .soma_teaches(fired && learns),
      .learn(learn)
  );

  loom_soma #(
      .BITS(BITS)
  ) soma (
      .clk(clk),
      .rst(rst),
      .start(next_neuron),
      .configuration(soma_configuration),
      .learn_gain(rule[RULE_BITS-2-:24]),
      .punish(rule[RULE_BITS-1]),
      .status(status),
      .sum(sum),
      .current(current),
      .forced(forced),
      .issue(soma_issue),
      .a(soma_a),
      .b(soma_b),
      .offset(soma_offset),
      .mapped(mapped),
      .map_low(map_low),
      .map_high(map_high),
      .product(product),
      .level(level),
      .power(power),
      .write(soma_write),
      .new_status(new_status),
      .saturated(soma_saturated),
      .fired(fired),
      .done(soma_done)
  );

  loom_learner #(
      .BITS(BITS),
      .NEURON_BITS(NEURON_BITS),
      .AXON_BITS(AXON_BITS)
  ) learner (
      .clk(clk),
      .rst(rst),
      .seed(write && memory == REGISTERS),
      .seed_value(word[31:0]),
      .axon_count(axon_count),
      .start(learn),
      .start_neuron(soma_neuron),
      .start_rule(rule),
      .step(step),
      .read(learner_read),
      .read_address(learner_read_address),
      .synapse(synapse),
      .age(age),
      .issue(learner_issue),
      .a(learner_a),
      .b(learner_b),
      .offset(learner_offset),
      .power(power),
      .write(learner_write),
      .write_address(learner_write_address),
      .new_weight(new_weight),
      .saturated(learner_saturated)
  );

  loom_datapath #(
      .BITS(BITS)
  ) datapath (
      .clk(clk),
      .rst(rst),
      .issue(soma_issue || learner_issue),
      .a(soma_issue ? soma_a : learner_a),
      .b(soma_issue ? soma_b : learner_b),
      .offset(soma_issue ? soma_offset : learner_offset),
      .mapped(mapped),
      .low(map_low),
      .high(map_high),
      .product(product),
      .level(level),
      .power(power)
  );

  always @(posedge clk)
    if (rst || clear) begin
      {axon_count, dendrite_count, neuron_count} <= 0;
      {neuron_saturations, weight_saturations} <= 96'd0;
    end else begin
      if (write && memory == REGISTERS) begin
        axon_count <= word[32+:AXON_BITS+1];
        dendrite_count <= word[48+:NEURON_BITS+1];
        neuron_count <= word[64+:NEURON_BITS+1];
      end
      if (start) {was_firing, was_teaching} <= {fire, teach};
      if (soma_write && soma_saturated) neuron_saturations <= neuron_saturations + 48'd1;
      if (learner_write && learner_saturated) weight_saturations <= weight_saturations + 48'd1;
    end

  wire [255:0] readable = memory == STATUS ? {{(256 - STATUS_BITS) {1'b0}}, status}
      : memory == WEIGHTS ? {{(255 - BITS) {1'b0}}, synapse}
      : {160'd0, weight_saturations, neuron_saturations};
  assign read_data = readable[{part, 5'd0}+:32];

  wire unused = &{1'b0, address, destination, recalled[BITS]};
endmodule
