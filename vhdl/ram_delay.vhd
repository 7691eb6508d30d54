-- The value of DEPTH runs ago, in a ring of RAM. A reset cannot clear the RAM, so init stands in until the ring is full.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_ram_delay is
  generic (DEPTH, WIDTH, ADDRESS_WIDTH : positive);
  port (
    clk, rst, en : in  std_logic;
    init, d      : in  std_logic_vector(WIDTH - 1 downto 0);
    q            : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_ram_delay is
  constant FINAL_ADDRESS : unsigned(ADDRESS_WIDTH - 1 downto 0) := to_unsigned(DEPTH - 1, ADDRESS_WIDTH);
  type ring_type is array (0 to DEPTH - 1) of std_logic_vector(WIDTH - 1 downto 0);
  signal ring           : ring_type;
  signal oldest         : std_logic_vector(WIDTH - 1 downto 0);
  signal address, ahead : unsigned(ADDRESS_WIDTH - 1 downto 0) := (others => '0');
  signal primed, wraps  : std_logic := '0';
begin
  wraps <= '1' when (address and FINAL_ADDRESS) = FINAL_ADDRESS else '0';
  ahead <= (others => '0') when wraps = '1' and DEPTH /= 2 ** ADDRESS_WIDTH else address + 1;

  process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        oldest <= ring(to_integer(ahead));
        ring(to_integer(address)) <= d;
      end if;
    end if;
  end process;

  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        address <= (others => '0');
        primed <= '0';
      elsif en = '1' then
        address <= ahead;
        primed <= primed or wraps;
      end if;
    end if;
  end process;

  q <= oldest when primed = '1' else init;
end architecture;
