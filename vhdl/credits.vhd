-- Counts the values that have entered the pipeline and not yet left the port, so that they never outnumber its queue.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_credits is
  generic (DEPTH : positive);
  port (clk, rst, en, tvalid, tready : in std_logic; space : out std_logic);
end entity;

architecture rtl of PREFIX_credits is
  signal spent  : std_logic_vector(DEPTH - 1 downto 0) := (others => '0');
  signal padded : std_logic_vector(DEPTH + 1 downto 0);
  signal leaves : std_logic;
begin
  padded <= '0' & spent & '1';
  leaves <= tvalid and tready;

  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        spent <= (others => '0');
      elsif en = '1' and leaves = '0' then
        spent <= padded(DEPTH - 1 downto 0);
      elsif en = '0' and leaves = '1' then
        spent <= padded(DEPTH + 1 downto 2);
      end if;
    end if;
  end process;

  space <= not spent(DEPTH - 1);
end architecture;
