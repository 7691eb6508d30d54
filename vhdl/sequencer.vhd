-- Runs all the steps several times over: at full speed to count cycles, under each kind of stall, and after resets in mid-run.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_sequencer is
  generic (STEPS, CYCLES, INTERVAL, LONGEST_REST : positive; HAS_INPUTS : boolean);
  port (
    input_moves, output_moves : in  std_logic;
    steps_done                : in  natural;
    clk, rst, feeding         : out std_logic := '0';
    input_pace, output_pace   : out pace_type := eager
  );
end entity;

architecture bench of PREFIX_sequencer is
begin
  process
    variable edges, first_edge, quiet : integer := 0;

    procedure tick is
    begin
      wait for 5 ns;
      edges := edges + 1;
      quiet := quiet + 1;
      if input_moves = '1' or output_moves = '1' then
        quiet := 0;
      end if;
      if input_moves = '1' and first_edge < 0 then
        first_edge := edges;
      end if;
      clk <= '1';
      wait for 5 ns;
      clk <= '0';
    end procedure;

    procedure reset(inputs, outputs : pace_type) is
    begin
      input_pace <= inputs;
      output_pace <= outputs;
      rst <= '1';
      tick;
      rst <= '0';
      edges := 0;
      quiet := 0;
      first_edge := -1;
    end procedure;

    procedure run_until(step : natural) is
    begin
      while steps_done < step loop
        assert quiet <= CYCLES + 2 * LONGEST_REST + 8
          report "FAIL: the design hangs in step " & integer'image(steps_done) severity failure;
        tick;
      end loop;
    end procedure;

    procedure run_all(inputs, outputs : pace_type) is
    begin
      reset(inputs, outputs);
      run_until(STEPS);
    end procedure;

    procedure interrupt(moment : positive; outputs : pace_type) is
    begin
      reset(eager, outputs);
      for i in 1 to moment loop
        tick;
      end loop;
      reset(eager, eager);
      run_until(1);
    end procedure;

    variable measured_cycles, step_edge : integer;
  begin
    -- The inputs come late, which must not change the count.
    reset(eager, eager);
    if HAS_INPUTS then
      for i in 1 to 3 loop
        tick;
      end loop;
    else
      first_edge := 0;
    end if;
    feeding <= '1';
    run_until(1);
    -- The last output was offered one edge before it was taken.
    measured_cycles := edges - 1 - first_edge;
    assert measured_cycles = CYCLES
      report "FAIL: a step took " & integer'image(measured_cycles) & " cycles instead of " & integer'image(CYCLES)
      severity failure;
    for step in 2 to STEPS loop
      step_edge := edges;
      run_until(step);
      assert edges - step_edge = INTERVAL
        report "FAIL: the interval was " & integer'image(edges - step_edge) & " instead of " & integer'image(INTERVAL)
        severity failure;
    end loop;
    -- Nothing more may come out.
    for i in 0 to CYCLES + 1 loop
      tick;
    end loop;

    run_all(fitful, fitful);
    run_all(eager, slow);
    run_all(slow, eager);

    for cut in 1 to 3 loop
      interrupt(cut + (CYCLES + INTERVAL) * cut / 3, pace_type'val(cut mod 3));
    end loop;
    -- Just before the first output, its value is on its way through a pipeline.
    if CYCLES > INTERVAL then
      interrupt(INTERVAL + 1, eager);
      interrupt(CYCLES, eager);
    end if;
    run_all(fitful, slow);

    report "PASS: steps=" & integer'image(STEPS) & " cycles=" & integer'image(measured_cycles)
      & " interval=" & integer'image(INTERVAL);
    wait;
  end process;
end architecture;
