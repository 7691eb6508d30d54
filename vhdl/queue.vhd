-- The output of a pipeline: DEPTH registers, of which the first is on the port. The rest catch values during a stall.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_queue is
  generic (DEPTH, WIDTH : positive);
  port (
    clk, rst, load, tready : in  std_logic;
    d                      : in  std_logic_vector(WIDTH - 1 downto 0);
    tvalid, room           : out std_logic;
    q                      : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_queue is
  signal stored : std_logic_vector(DEPTH * WIDTH - 1 downto 0) := (others => power_up(DEPTH * WIDTH));
  signal moved  : std_logic_vector((DEPTH + 1) * WIDTH - 1 downto 0);
  signal filled : std_logic_vector(DEPTH - 1 downto 0) := (others => '0');
  signal padded : std_logic_vector(DEPTH + 1 downto 0);
  signal leaves : std_logic;
begin
  moved <= d & stored;
  padded <= '0' & filled & '1';
  leaves <= filled(0) and tready;

  process (clk)
  begin
    if rising_edge(clk) then
      for i in 0 to DEPTH - 1 loop
        if leaves = '1' or filled(i) = '0' then
          if padded(i + 2) = '1' then
            stored((i + 1) * WIDTH - 1 downto i * WIDTH) <= moved((i + 2) * WIDTH - 1 downto (i + 1) * WIDTH);
          else
            stored((i + 1) * WIDTH - 1 downto i * WIDTH) <= d;
          end if;
        end if;
      end loop;
      if rst = '1' then
        filled <= (others => '0');
      elsif load = '1' and leaves = '0' then
        filled <= padded(DEPTH - 1 downto 0);
      elsif load = '0' and leaves = '1' then
        filled <= padded(DEPTH + 1 downto 2);
      end if;
    end if;
  end process;

  tvalid <= filled(0);
  room <= not filled(DEPTH - 1);
  q <= stored(WIDTH - 1 downto 0);
end architecture;
