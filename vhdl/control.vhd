-- The control unit of a frontier. Requests (rsu, rsd) flow with the data, and en flows back.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_control is
  generic (REPEAT : positive; WIDTH : positive);
  port (
    clk, rst    : in  std_logic;
    rsu         : in  std_logic;  -- the operands are there
    done        : in  std_logic;  -- the frontiers and ports inside are ready
    asd         : in  std_logic;  -- the results are taken
    rsd         : out std_logic;  -- the results are there
    en          : out std_logic;  -- move on to the next repetition
    first, last : out std_logic;
    cpt         : out unsigned(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_control is
  constant FINAL_COUNT : unsigned(WIDTH - 1 downto 0) := to_unsigned(REPEAT - 1, WIDTH);
  signal count, following    : unsigned(WIDTH - 1 downto 0) := (others => '0');
  signal rfu, at_last, moves : std_logic;
begin
  -- The count never passes its final value, so the ones of that value are enough to tell it.
  at_last <= '1' when (count and FINAL_COUNT) = FINAL_COUNT else '0';
  rfu <= rsu and done;
  moves <= rfu and (not at_last or asd);

  -- A few bits count in fewer cells without a carry chain.
  g_short : if WIDTH <= 4 generate
    process (count)
      variable carry : std_logic;
    begin
      carry := '1';
      for i in 0 to WIDTH - 1 loop
        following(i) <= count(i) xor carry;
        carry := carry and count(i);
      end loop;
    end process;
  end generate;

  g_long : if WIDTH > 4 generate
    following <= count + 1;
  end generate;

  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' or moves = '1' then
        if rst = '1' or (at_last = '1' and REPEAT /= 2 ** WIDTH) then
          count <= (others => '0');
        else
          count <= following;
        end if;
      end if;
    end if;
  end process;

  rsd <= rfu and at_last;
  en <= moves;
  first <= '1' when count = to_unsigned(0, WIDTH) else '0';
  last <= at_last;
  cpt <= count;
end architecture;
