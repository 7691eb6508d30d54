-- The values of the latest COUNT repetitions, the oldest in the lowest bits.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_join is
  generic (COUNT, WIDTH : positive);
  port (
    clk, en : in  std_logic;
    item    : in  std_logic_vector(WIDTH - 1 downto 0);
    items   : out std_logic_vector(COUNT * WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_join is
  signal stored : std_logic_vector(COUNT * WIDTH - 1 downto 0) := (others => power_up(COUNT * WIDTH));
begin
  process (clk)
    variable moved : std_logic_vector((COUNT + 1) * WIDTH - 1 downto 0);
  begin
    if rising_edge(clk) then
      if en = '1' then
        moved := item & stored;
        stored <= moved(moved'high downto WIDTH);
      end if;
    end if;
  end process;

  items <= stored;
end architecture;
