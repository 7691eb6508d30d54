-- Takes values from an output. It checks the first COUNT, that each is held until taken, and that no more than MOST come.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_sink is
  generic (NAME : string; WIDTH, COUNT, MOST, LONGEST_REST : positive; FIRST_SEED : natural);
  port (
    clk, rst, tvalid   : in  std_logic;
    pace               : in  pace_type;
    tdata, expected    : in  std_logic_vector(WIDTH - 1 downto 0);
    position, received : out natural := 0;
    tready, moves      : out std_logic
  );
end entity;

architecture bench of PREFIX_sink is
  signal taken, resting : natural := 0;
  signal accepts        : std_logic;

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
begin
  accepts <= '1' when resting = 0 else '0';
  tready <= accepts;
  moves <= tvalid and accepts when taken < COUNT else '0';
  position <= taken mod COUNT;
  received <= taken;

  process (clk)
    variable seed       : natural := FIRST_SEED;
    variable rest       : natural;
    variable is_waiting : boolean := false;
    variable offered    : std_logic_vector(WIDTH - 1 downto 0);
  begin
    if rising_edge(clk) then
      if rst = '1' then
        taken <= 0;
      else
        assert tvalid = '0' or tvalid = '1' report "FAIL: tvalid of " & NAME & " is neither 0 nor 1" severity failure;
        assert not is_waiting or (tvalid = '1' and tdata = offered)
          report "FAIL: " & NAME & " did not hold value " & integer'image(taken) & " until it was taken" severity failure;
        if tvalid = '1' then
          assert taken < MOST report "FAIL: " & NAME & " gave more values than its inputs allow" severity failure;
          assert taken >= COUNT or tdata = expected
            report "FAIL: value " & integer'image(taken) & " of " & NAME & " is " & image(tdata)
              & " instead of " & image(expected) severity failure;
          if accepts = '1' then
            taken <= taken + 1;
          end if;
        end if;
      end if;
      is_waiting := rst = '0' and tvalid = '1' and accepts = '0';
      offered := tdata;

      -- A slow sink rests only while it sees tvalid, so an output that waits for tready hangs.
      if rst = '1' or (tvalid = '1' and accepts = '1') then
        draw_rest(seed, pace, LONGEST_REST, rest);
        resting <= rest;
      elsif resting > 0 and (pace /= slow or tvalid = '1') then
        resting <= resting - 1;
      end if;
    end if;
  end process;
end architecture;
