-- Feeds COUNT beats to an input, inverted while `dirtying`. Between beats, tdata is garbage.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_source is
  generic (NAME : string; WIDTH, COUNT, STEP_BEATS, LONG_REST, PAUSE, FIRST_SEED : positive);
  port (
    clk, rst, dirtying : in  std_logic;
    feeding, clears    : in  std_logic;
    pace               : in  pace_type;
    value              : in  std_logic_vector(WIDTH - 1 downto 0);
    tready             : in  std_logic;
    position           : out natural := 0;
    tdata              : out std_logic_vector(WIDTH - 1 downto 0);
    tvalid, moves      : out std_logic
  );
end entity;

architecture bench of PREFIX_source is
  signal sent                 : natural := 0;
  signal awake, offers, moved : std_logic;
begin
  u_pacer : entity work.PREFIX_pacer
    generic map (STEP_BEATS, LONG_REST, PAUSE, FIRST_SEED)
    port map (clk => clk, rst => rst, moves => moved, counts => '1', pace => pace, beats => sent, awake => awake);

  offers <= feeding and awake when sent < COUNT else '0';
  tvalid <= offers;
  moved <= offers and tready;
  moves <= moved;
  position <= sent mod COUNT;

  process (offers, dirtying, value)
  begin
    if offers /= '1' then
      tdata <= (others => 'X');
    elsif dirtying = '0' then
      tdata <= value;
    else
      -- Bit by bit, since GHDL has no room to invert a very wide vector at once.
      for i in value'range loop
        tdata(i) <= not value(i);
      end loop;
    end if;
  end process;

  process (clk)
  begin
    if rising_edge(clk) then
      assert tready = '0' or (tready = '1' and rst = '0')
        report "FAIL: " & NAME & " is ready during a reset, or is neither 0 nor 1" severity failure;
      assert tready = '0' or clears = '0'
        report "FAIL: " & NAME & " is ready while memories are cleared" severity failure;
    end if;
  end process;
end architecture;
