-- The handshake of an input. Its register is full from when a value is taken until its region moves on.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_input is
  port (clk, rst, tvalid, en : in std_logic; tready, taken, full : out std_logic);
end entity;

architecture rtl of PREFIX_input is
  signal is_full  : std_logic := '0';
  signal is_ready : std_logic;
begin
  is_ready <= not rst and (not is_full or en);

  process (clk)
  begin
    if rising_edge(clk) then
      is_full <= not rst and (tvalid or not is_ready);
    end if;
  end process;

  tready <= is_ready;
  taken <= tvalid and is_ready;
  full <= is_full;
end architecture;
