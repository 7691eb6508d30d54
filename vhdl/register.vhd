-- The register of a port.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_register is
  generic (WIDTH : positive);
  port (
    clk, en : in  std_logic;
    d       : in  std_logic_vector(WIDTH - 1 downto 0);
    q       : out std_logic_vector(WIDTH - 1 downto 0) := (others => power_up(WIDTH))
  );
end entity;

architecture rtl of PREFIX_register is
begin
  process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        q <= d;
      end if;
    end if;
  end process;
end architecture;
