// The monitors of docs/proof.md. Each raises `bad` when its promise is broken, and forgets all at a reset.
// They assume nothing: whatever the ports may not do is left out by the logic that drives them.

// An offered beat stays as it is until it is taken.
module proof_holds #(parameter WIDTH = 1) (input clk, rst, valid, ready, input [WIDTH - 1:0] beat, output bad);
  reg waits = 0;
  reg [WIDTH - 1:0] offered = 0;
  always @(posedge clk) begin
    waits <= !rst && valid && !ready;
    offered <= beat;
  end
  assign bad = rst ? valid : waits && (!valid || beat != offered);
endmodule

// A register or a queue of PLACES beats. None enters without a place, and `holds` is high just when one is in it.
module proof_queue #(parameter PLACES = 1) (input clk, rst, enters, leaves, holds, output bad);
  // The count is kept as flags, of which the lowest are set, since a prover relates those to the design's most easily.
  reg [PLACES - 1:0] taken = 0;
  always @(posedge clk)
    if (rst) taken <= 0;
    else if (enters && !leaves) taken <= {taken, 1'b1};
    else if (leaves && !enters) taken <= taken >> 1;
  assign bad = !rst && (enters && !leaves && taken[PLACES - 1] || leaves && !taken[0] || holds != taken[0]);
endmodule

// Counts `moves` in rounds of BEATS. Here and below constants have sizes, or each sum would take 32 bits of gates.
module proof_beats #(parameter BEATS = 1) (input clk, rst, moves, output first, last);
  localparam WIDTH = BEATS > 1 ? $clog2(BEATS) : 1;
  localparam [WIDTH - 1:0] LAST = BEATS - 1;
  reg [WIDTH - 1:0] count = 0;
  always @(posedge clk) if (rst || moves) count <= rst || last ? 1'b0 : count + 1'b1;
  assign first = BEATS == 1 ? 1'b1 : !count;
  assign last = BEATS == 1 ? 1'b1 : count == LAST;
endmodule

// By how many whole steps one port is ahead of another. It is `bad` before the count could leave -LEAST to MOST.
module proof_lead #(parameter MOST = 1, LEAST = 1) (input clk, rst, gains, loses, output level, ahead, behind, bad);
  // One flag for each step of lead, and LEAST more, of which the lowest are set.
  reg [MOST + LEAST - 1:0] lead = {LEAST{1'b1}};
  always @(posedge clk) if (rst || gains != loses) lead <= rst ? {LEAST{1'b1}} : gains ? {lead, 1'b1} : lead >> 1;
  assign behind = !lead[LEAST - 1];
  assign ahead = lead[LEAST];
  assign level = !behind && !ahead;
  assign bad = !rst && (gains && !loses && lead[MOST + LEAST - 1] || loses && !gains && !lead[0]);
endmodule

// A step ends when the last of the outputs gives its last beat. It is `bad` before a count could wrap.
module proof_steps #(parameter OUTPUTS = 1, MOST = 1) (input clk, rst, input [OUTPUTS - 1:0] finishes, output ends, bad);
  wire [OUTPUTS - 1:0] ahead, strays;
  assign ends = &(ahead | finishes);
  assign bad = |strays;
  genvar n;
  for (n = 0; n < OUTPUTS; n = n + 1) begin : outputs
    proof_lead #(MOST) lead (.clk(clk), .rst(rst), .gains(finishes[n]), .loses(ends), .ahead(ahead[n]), .bad(strays[n]));
  end
endmodule

// With willing ports. No input is ready for CLEARING cycles, and then one is taken as soon as they are `offered`.
// The first step ends CYCLES after that, and each of the others INTERVAL after the one before.
module proof_on_time #(parameter CLEARING = 0, CYCLES = 1, INTERVAL = 1, HAS_INPUTS = 1) (
  input clk, rst, offered, ready, ends, output bad
);
  localparam [1:0] CLEARS = 0, IDLES = 1, WORKS = 2;
  reg [1:0] phase = 0;
  // The cycles left in this phase or step. A last beat is taken at the edge after the one that offers it.
  reg [$clog2(CLEARING + CYCLES + INTERVAL + 1) - 1:0] left = 0;
  wire due = !left;
  always @(posedge clk)
    if (rst) begin
      phase <= !HAS_INPUTS ? WORKS : CLEARING > 0 ? CLEARS : IDLES;
      left <= !HAS_INPUTS ? CLEARING + CYCLES : CLEARING > 0 ? CLEARING - 1 : 0;
    end else if (!due) left <= left - 1'b1;
    else if (phase == CLEARS) phase <= IDLES;
    else if (phase == WORKS) left <= INTERVAL - 1;
    else if (offered) begin
      phase <= WORKS;
      left <= CYCLES;
    end
  assign bad = !rst && (ends != (phase == WORKS && due) || phase == CLEARS && ready || phase == IDLES && !ready);
endmodule

// A round ends once each output has ended a step in it. A stall begins a new round.
module proof_round #(parameter OUTPUTS = 1) (input clk, rst, willing, input [OUTPUTS - 1:0] finishes, output ends);
  reg [OUTPUTS - 1:0] finished = 0;
  assign ends = &(finished | finishes);
  always @(posedge clk) finished <= rst || !willing || ends ? 1'b0 : finished | finishes;
endmodule

// `waits` is high for no more than PATIENCE cycles on end.
module proof_patience #(parameter PATIENCE = 1) (input clk, waits, output overdue);
  localparam WIDTH = $clog2(PATIENCE + 2);
  localparam [WIDTH - 1:0] LATE = PATIENCE + 1;
  reg [WIDTH - 1:0] waited = 0;
  always @(posedge clk) waited <= waits ? waited + 1'b1 : 1'b0;
  assign overdue = waited == LATE;
endmodule
