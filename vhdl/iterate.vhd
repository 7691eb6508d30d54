-- Carries a value to the next repetition, and goes back to a constant after the last one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_iterate is
  generic (WIDTH : positive);
  port (
    clk, rst, en, last : in  std_logic;
    init, d            : in  std_logic_vector(WIDTH - 1 downto 0);
    q                  : out std_logic_vector(WIDTH - 1 downto 0) := (others => power_up(WIDTH))
  );
end entity;

architecture rtl of PREFIX_iterate is
begin
  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' or en = '1' then
        if rst = '1' or last = '1' then
          q <= init;
        else
          q <= d;
        end if;
      end if;
    end if;
  end process;
end architecture;
