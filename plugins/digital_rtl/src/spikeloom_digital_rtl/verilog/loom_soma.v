// Evaluates one neuron: its potential, whether it fires, and what its intrinsic weight learns.
//
// A neuron either fires above a threshold (integrate-and-fire, ReLU), or is `rated` (Bayesian,
// Poisson). A rated one draws a number after each spike and fires once its rates add up to that,
// which makes its intervals geometric. A `plain` one needs no product, and takes 5 cycles, not 22.
module loom_soma #(
    parameter BITS = 16
) (
    input wire clk,
    input wire rst,
    input wire start,  // The inputs below are valid from the next cycle until the next start.
    input wire [6*BITS+235:0] configuration,
    input wire [23:0] learn_gain,
    input wire punish,
    input wire [2*BITS+95:0] status,
    input wire [BITS+15:0] sum,
    input wire [BITS+15:0] current,
    input wire forced,

    output wire issue,
    output wire [BITS+15:0] a,
    output wire [23:0] b,
    output wire [31:0] offset,
    output wire mapped,
    output wire [21:0] map_low,
    output wire [21:0] map_high,
    input wire [BITS+39:0] product,
    input wire [21:0] level,
    input wire [BITS+23:0] power,

    output wire write,
    output wire [2*BITS+95:0] new_status,
    output wire saturated,
    output reg fired,
    output wire done
);
  localparam SUM = BITS + 16;
  // The stages between these wait for the datapath. The learner leaves it free for the three that
  // issue: INTEGRATE, FIRST_PRODUCT and SECOND_PRODUCT.
  localparam [4:0] INTEGRATE = 0, FLOOR = 1, DRAW = 2, FIRST_PRODUCT = 3, USE_FIRST = 7;
  localparam [4:0] COMPARE = 8, SECOND_PRODUCT = 9, USE_SECOND = 13, STORE = 14, LINEAR_RATE = 15;
  localparam [4:0] EXPONENTIAL_RATE = 17, RACE = 18, PULL = 19, LEARN = 20, WRITE = 21, REST = 22;

  wire plain, rated, exponential, subtracts, floored, learns_bias;
  wire [16:0] keep, chance;
  wire [15:0] refractory, bias_window;
  wire [SUM-1:0] threshold, bias_rate;
  wire [BITS-1:0] floor, reset, drop;
  wire [BITS+7:0] spread;
  wire [23:0] gain, bias_log_rate;
  wire [31:0] map_offset;
  assign {plain, rated, exponential, subtracts, floored, learns_bias, keep, chance, refractory,
          threshold, floor, reset, drop, spread, gain, map_offset, map_low, map_high,
          bias_window, bias_log_rate, bias_rate} = configuration;

  wire [BITS-1:0] potential, bias;
  wire [29:0] old_draw;  // It has 24 fraction bits, and is 0 if the next is yet to be made.
  wire [15:0] silent, phase;
  wire [31:0] generator;
  wire has_fired, has_saturated;
  assign {has_saturated, has_fired, phase, silent, old_draw, generator, bias, potential} = status;

  function signed [SUM-1:0] widened(input [BITS-1:0] value);
    widened = {{16{value[BITS-1]}}, value};
  endfunction

  reg [4:0] stage;
  reg signed [SUM-1:0] arriving, u, shifted_u, limit;
  reg [BITS-1:0] new_potential;
  reg [31:0] random;
  reg [29:0] draw;
  reg [BITS+23:0] rate, pull;
  reg [BITS+25:0] change;
  reg [BITS+9:0] wide_bias;
  reg random_used, potential_saturated;

  wire [31:0] next_random;
  loom_xorshift xorshift (
      .state(generator),
      .next (next_random)
  );

  wire [20:0] number;
  loom_draw drawing (
      .clk(clk),
      .enable(stage == FLOOR && !plain),
      .exponential(rated || exponential),
      .random(random),
      .number(number)
  );

  wire held = silent != 16'd0;
  wire above = !rated && !held && u > limit;
  wire window_ends = learns_bias && phase + 16'd1 == bias_window;
  wire [SUM-1:0] left = rated || fired ? shifted_u : u;
  wire [SUM-1:0] rounded = product[SUM+15:16] + {{(SUM - 1) {1'b0}}, product[15]};
  wire [BITS+25:0] up = has_fired || fired ? {2'd0, pull} : 0, down = {10'd0, bias_rate};
  wire [BITS+25:0] dithered = change + {{(BITS + 10) {1'b0}}, random[15:0]};
  wire unused = &{1'b0, product[14:0], dithered[15:0]};

  wire [BITS-1:0] narrow_u, learned_bias;
  wire u_saturates, bias_saturates;
  loom_saturate #(SUM, BITS) saturate_potential (
      .wide(!plain ? u : keep[16] ? left : {SUM{1'b0}}),
      .narrow(narrow_u),
      .saturated(u_saturates)
  );
  loom_saturate #(BITS + 10, BITS) saturate_bias (
      .wide(wide_bias),
      .narrow(learned_bias),
      .saturated(bias_saturates)
  );

  assign mapped = stage == SECOND_PRODUCT;
  assign issue = stage == INTEGRATE ? learns_bias : stage == FIRST_PRODUCT || mapped;
  assign a = stage == INTEGRATE ? widened(bias)
      : mapped ? left : rated ? widened(potential) : {8'd0, spread};
  assign b = stage == INTEGRATE ? learn_gain
      : mapped != rated ? {7'd0, keep} : rated ? gain : {2'd0, draw[29:8]};
  assign offset = mapped ? map_offset : {{8{bias_log_rate[23]}}, bias_log_rate};

  always @(posedge clk)
    if (rst) stage <= REST;
    else if (start) stage <= INTEGRATE;
    else if (stage != REST) begin
      stage <= stage + 5'd1;
      case (stage)
        INTEGRATE: begin
          arriving <= sum + current;
          u <= sum + current + widened(potential) + widened(bias);
          limit <= threshold;
          random <= next_random;
          random_used <= 1'b0;
          draw <= old_draw;
        end
        FLOOR: begin
          if (floored && u < widened(floor)) u <= widened(floor);
          if (plain) stage <= COMPARE;
        end
        DRAW:
        if (draw == 30'd0 && (rated || spread != 0)) begin
          draw <= {1'b0, number, 8'h80};
          random_used <= 1'b1;
        end
        USE_FIRST:
        if (rated) u <= rounded + arriving;
        else limit <= limit + product[SUM+23:24];
        COMPARE: begin
          fired <= forced || (above && {1'b0, random[31:16]} < chance);
          if (above && !chance[16]) random_used <= 1'b1;
          shifted_u <= rated ? u + widened(bias) : u - widened(drop);
          pull <= power;
          if (plain) stage <= STORE;
        end
        USE_SECOND: if (!rated) u <= rounded;
        STORE: begin
          potential_saturated <= 1'b0;
          if (!rated && (forced || (fired && !subtracts))) new_potential <= reset;
          else if (!rated && held) new_potential <= potential;
          else begin
            new_potential <= narrow_u;
            // A neuron without memory never reads what it stored.
            potential_saturated <= u_saturates && keep != 17'd0;
          end
          if (plain) stage <= WRITE;
        end
        LINEAR_RATE: rate <= {{(BITS - 6) {1'b0}}, level, 8'd0};
        EXPONENTIAL_RATE: if (exponential) rate <= power;
        RACE:
        if (rated && !held) begin
          if (rate >= {{(BITS - 6) {1'b0}}, draw}) fired <= 1'b1;
          draw <= draw - rate[29:0];
        end
        PULL: change <= punish ? down - up : up - down;
        LEARN: wide_bias <= {{10{bias[BITS-1]}}, bias} + dithered[BITS+25:16];
        default: ;
      endcase
    end

  assign write = stage == WRITE;
  assign done = write || stage == REST;
  assign saturated = potential_saturated || (window_ends && bias_saturates);
  assign new_status = {
    has_saturated || saturated,
    learns_bias && !window_ends && (has_fired || fired),
    learns_bias && !window_ends ? phase + 16'd1 : 16'd0,
    fired ? refractory : silent - {15'd0, held},
    fired ? 30'd0 : draw,
    random_used || window_ends ? random : generator,
    window_ends ? learned_bias : bias,
    new_potential
  };
endmodule
