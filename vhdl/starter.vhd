-- Rises with the first input after a reset, so that a frontier that needs no input gets no head start.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_starter is
  port (clk, rst, offered : in std_logic; started : out std_logic);
end entity;

architecture rtl of PREFIX_starter is
  signal has_started : std_logic := '0';
begin
  process (clk)
  begin
    if rising_edge(clk) then
      has_started <= not rst and (has_started or offered);
    end if;
  end process;

  started <= has_started;
end architecture;
