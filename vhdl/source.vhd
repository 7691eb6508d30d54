-- Feeds COUNT values to an input. Between values, tdata is garbage.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_source is
  generic (NAME : string; WIDTH, COUNT, LONGEST_REST : positive; FIRST_SEED : natural);
  port (
    clk, rst, feeding : in  std_logic;
    pace              : in  pace_type;
    value             : in  std_logic_vector(WIDTH - 1 downto 0);
    tready            : in  std_logic;
    position          : out natural := 0;
    tdata             : out std_logic_vector(WIDTH - 1 downto 0);
    tvalid, moves     : out std_logic
  );
end entity;

architecture bench of PREFIX_source is
  signal sent, resting : natural := 0;
  signal offers        : std_logic;
begin
  offers <= feeding when sent < COUNT and resting = 0 else '0';
  tvalid <= offers;
  tdata <= value when offers = '1' else (others => 'X');
  moves <= offers and tready;
  position <= sent mod COUNT;

  process (clk)
    variable seed : natural := FIRST_SEED;
    variable rest : natural;
  begin
    if rising_edge(clk) then
      assert tready = '0' or (tready = '1' and rst = '0')
        report "FAIL: " & NAME & " is ready during a reset, or is neither 0 nor 1" severity failure;
      if rst = '1' or (offers = '1' and tready = '1') then
        draw_rest(seed, pace, LONGEST_REST, rest);
        resting <= rest;
        sent <= sent + 1;
      elsif resting > 0 then
        resting <= resting - 1;
      end if;
      if rst = '1' then
        sent <= 0;
      end if;
    end if;
  end process;
end architecture;
