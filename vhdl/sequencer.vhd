-- Runs all the steps at full speed to count cycles, and then makes each of PASSES after a reset.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_sequencer is
  generic (STEPS, CYCLES, INTERVAL : positive; CLEARING, PATIENCE : natural; HAS_INPUTS : boolean; PASSES : pass_list);
  port (
    input_moves, output_moves : in  std_logic;
    steps_done                : in  natural;
    clk, rst                  : out std_logic := '0';
    feeding, clears, dirtying : out std_logic := '0';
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
      if edges = CLEARING then
        clears <= '0';
      end if;
    end procedure;

    procedure run_for(ticks : natural) is
    begin
      for i in 1 to ticks loop
        tick;
      end loop;
    end procedure;

    procedure reset(inputs, outputs : pace_type; dirty : std_logic) is
    begin
      input_pace <= inputs;
      output_pace <= outputs;
      dirtying <= dirty;
      rst <= '1';
      tick;
      rst <= '0';
      if CLEARING > 0 then
        clears <= '1';
      end if;
      edges := 0;
      quiet := 0;
      first_edge := -1;
      if not HAS_INPUTS then
        first_edge := CLEARING;
      end if;
    end procedure;

    procedure run_until(step : natural) is
    begin
      while steps_done < step loop
        assert quiet <= PATIENCE report "FAIL: the design hangs in step " & integer'image(steps_done) severity failure;
        tick;
      end loop;
    end procedure;

    procedure measure(last_step : positive) is
      variable measured, step_edge : integer;
    begin
      run_until(1);
      -- The last beat was offered one edge before it was taken.
      measured := edges - 1 - first_edge;
      assert measured = CYCLES
        report "FAIL: a step took " & integer'image(measured) & " cycles instead of " & integer'image(CYCLES)
        severity failure;
      for step in 2 to last_step loop
        step_edge := edges;
        run_until(step);
        assert edges - step_edge = INTERVAL
          report "FAIL: the interval was " & integer'image(edges - step_edge) & " instead of " & integer'image(INTERVAL)
          severity failure;
      end loop;
    end procedure;

    variable pass : pass_type;
  begin
    -- The inputs come late, which must not change the count.
    reset(eager, eager, '0');
    if HAS_INPUTS then
      run_for(CLEARING + 3);
    end if;
    feeding <= '1';
    measure(STEPS);
    -- Nothing more may come out.
    if CYCLES > INTERVAL then
      run_for(CYCLES + 2);
    else
      run_for(INTERVAL + 2);
    end if;

    for i in PASSES'range loop
      pass := PASSES(i);
      if pass.dirty > 0 then
        reset(eager, pass.dirty_pace, '1');
        run_for(pass.dirty);
      end if;
      reset(pass.inputs, pass.outputs, '0');
      if pass.inputs = eager and pass.outputs = eager then
        measure(pass.steps);
      else
        run_until(pass.steps);
      end if;
    end loop;

    report "PASS: steps=" & integer'image(STEPS) & " cycles=" & integer'image(CYCLES)
      & " interval=" & integer'image(INTERVAL);
    wait;
  end process;
end architecture;
