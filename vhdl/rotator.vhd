-- An input's register that is a fork too: each group of PERIOD bits turns down by STEP bits at each repetition,
-- so the current element is always at the bottom of its group.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_rotator is
  generic (WIDTH, PERIOD, STEP : positive);
  port (
    clk, load, en : in  std_logic;
    d             : in  std_logic_vector(WIDTH - 1 downto 0);
    q             : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_rotator is
  signal stored : std_logic_vector(WIDTH - 1 downto 0) := (others => power_up(WIDTH));
begin
  process (clk)
  begin
    if rising_edge(clk) then
      if load = '1' then
        stored <= d;
      elsif en = '1' then
        for i in 0 to WIDTH / PERIOD - 1 loop
          stored((i + 1) * PERIOD - 1 downto i * PERIOD) <=
            stored(i * PERIOD + STEP - 1 downto i * PERIOD) & stored((i + 1) * PERIOD - 1 downto i * PERIOD + STEP);
        end loop;
      end if;
    end if;
  end process;

  q <= stored;
end architecture;
