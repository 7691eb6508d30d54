-- The value of DEPTH runs ago, in registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_delay is
  generic (DEPTH, WIDTH : positive);
  port (
    clk, rst, en : in  std_logic;
    init, d      : in  std_logic_vector(WIDTH - 1 downto 0);
    q            : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_delay is
  signal stored : std_logic_vector(DEPTH * WIDTH - 1 downto 0) := (others => power_up(DEPTH * WIDTH));
  signal moved  : std_logic_vector((DEPTH + 1) * WIDTH - 1 downto 0);
begin
  moved <= d & stored;

  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        for i in 0 to DEPTH - 1 loop
          stored((i + 1) * WIDTH - 1 downto i * WIDTH) <= init;
        end loop;
      elsif en = '1' then
        stored <= moved(moved'high downto WIDTH);
      end if;
    end if;
  end process;

  q <= stored(WIDTH - 1 downto 0);
end architecture;
