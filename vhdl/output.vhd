-- The handshake of an output. A value is offered from when its region moves on until it is taken.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_output is
  port (clk, rst, en, tready : in std_logic; tvalid, space : out std_logic);
end entity;

architecture rtl of PREFIX_output is
  signal is_valid : std_logic := '0';
begin
  process (clk)
  begin
    if rising_edge(clk) then
      is_valid <= not rst and (en or (is_valid and not tready));
    end if;
  end process;

  tvalid <= is_valid;
  space <= not is_valid or tready;
end architecture;
