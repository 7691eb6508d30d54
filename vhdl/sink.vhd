-- Takes beats from an output. It checks the first COUNT, unless `dirtying`; that tlast ends each value; that each beat
-- is held until taken; and that no more than MOST come.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_sink is
  generic (NAME : string; WIDTH, COUNT, MOST, VALUE_BEATS, STEP_BEATS, LONG_REST, PAUSE, FIRST_SEED : positive);
  port (
    clk, rst, dirtying : in  std_logic;
    pace               : in  pace_type;
    tdata, expected    : in  std_logic_vector(WIDTH - 1 downto 0);
    tvalid             : in  std_logic;
    tlast              : in  std_logic := '1';
    position, steps    : out natural := 0;
    tready, moves      : out std_logic
  );
end entity;

architecture bench of PREFIX_sink is
  signal taken                  : natural := 0;
  signal accepts, moved, counts : std_logic;

  -- The low 64 bits at most.
  function image(bits : std_logic_vector(WIDTH - 1 downto 0)) return string is
    variable text : string(1 to 64) := (others => ' ');
    variable used : natural := 0;
  begin
    for i in bits'range loop
      if i < text'length then
        used := used + 1;
        text(used) := std_logic'image(bits(i))(2);
      end if;
    end loop;
    return text(1 to used);
  end function;

  function place(beat : natural) return string is
  begin
    if VALUE_BEATS = 1 then
      return "value " & integer'image(beat);
    end if;
    return "beat " & integer'image(beat mod VALUE_BEATS) & " of value " & integer'image(beat / VALUE_BEATS);
  end function;
begin
  u_pacer : entity work.PREFIX_pacer
    generic map (STEP_BEATS, LONG_REST, PAUSE, FIRST_SEED)
    port map (clk => clk, rst => rst, moves => moved, counts => counts, pace => pace, beats => taken, awake => accepts);

  -- A slow sink rests only while it sees tvalid, so an output that waits for tready hangs.
  counts <= tvalid when pace = slow else '1';
  tready <= accepts;
  moved <= tvalid and accepts;
  moves <= moved when taken < COUNT else '0';
  position <= taken mod COUNT;
  steps <= taken / STEP_BEATS;

  process (clk)
    variable is_waiting : boolean := false;
    variable offered    : std_logic_vector(WIDTH - 1 downto 0);
  begin
    if rising_edge(clk) then
      if rst = '0' then
        assert tvalid = '0' or tvalid = '1' report "FAIL: tvalid of " & NAME & " is neither 0 nor 1" severity failure;
        assert not is_waiting or (tvalid = '1' and tdata = offered)
          report "FAIL: " & NAME & " did not hold " & place(taken) & " until it was taken" severity failure;
        if tvalid = '1' then
          assert (tlast = '1' and (taken + 1) mod VALUE_BEATS = 0) or (tlast = '0' and (taken + 1) mod VALUE_BEATS > 0)
            report "FAIL: tlast of " & NAME & " is " & std_logic'image(tlast) & " on " & place(taken) severity failure;
        end if;
        if tvalid = '1' and not is_waiting then
          assert taken < MOST report "FAIL: " & NAME & " gave more values than its inputs allow" severity failure;
          assert taken >= COUNT or dirtying = '1' or tdata = expected
            report "FAIL: " & place(taken) & " of " & NAME & " is " & image(tdata) & " instead of " & image(expected)
            severity failure;
          offered := tdata;
        end if;
      end if;
      is_waiting := rst = '0' and tvalid = '1' and accepts = '0';
    end if;
  end process;
end architecture;
