library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package PREFIX_functions is
  type integer_list is array (natural range <>) of integer;

  -- Sum and difference of two numbers of one width, each on a carry chain of its own.
  function plus(a, b : unsigned) return unsigned;
  function plus(a, b : signed) return signed;
  function minus(a, b : unsigned) return unsigned;
  function minus(a, b : signed) return signed;

  -- a - b as not (not a + b). A carry chain only adds, and this is smaller where a is cheaper to invert than b.
  function minus_inverted(a, b : unsigned) return unsigned;
  function minus_inverted(a, b : signed) return signed;

  -- a < b on a carry chain, and a < limit in plain logic, which is smaller for a constant limit.
  function less(a, b : unsigned) return std_logic;
  function less(a, b : signed) return std_logic;
  function below(a, limit : unsigned) return std_logic;
  function below(a, limit : signed) return std_logic;

  function flag(condition : boolean) return std_logic;

  -- count + 1, which wraps round.
  function following(count : unsigned) return unsigned;

  -- The word at an address. Where a word is not used its address may be anything, so a simulation keeps it in range.
  function place(address : unsigned; depth : positive) return natural;

  -- A word as it is. Only a simulation reads ones where it is unknown, so that arithmetic on an unused word gives no warning.
  function known(bits : std_logic_vector) return std_logic_vector;

  -- What the bits of a data register hold before it is first loaded. No result depends on it.
  function power_up(width : positive) return std_logic;

  -- Gives each element of a flat array a new width.
  function resize_each(items : std_logic_vector; from_width, to_width : positive; is_signed : boolean)
    return std_logic_vector;
end package;

package body PREFIX_functions is
  -- The spare low bit costs nothing. It keeps synthesis from merging a tree of adders into full adders,
  -- which take two lookup tables a bit instead of one.
  function plus(a, b : unsigned) return unsigned is
    variable total : unsigned(a'length downto 0);
  begin
    total := (a & '0') + (b & '0');
    return total(a'length downto 1);
  end function;

  function minus(a, b : unsigned) return unsigned is
    variable total : unsigned(a'length downto 0);
  begin
    total := (a & '0') - (b & '0');
    return total(a'length downto 1);
  end function;

  function plus(a, b : signed) return signed is
  begin
    return signed(plus(unsigned(a), unsigned(b)));
  end function;

  function minus(a, b : signed) return signed is
  begin
    return signed(minus(unsigned(a), unsigned(b)));
  end function;

  function minus_inverted(a, b : unsigned) return unsigned is
  begin
    return not plus(not a, b);
  end function;

  function minus_inverted(a, b : signed) return signed is
  begin
    return not plus(not a, b);
  end function;

  -- With its sign bit inverted, a signed number sorts as an unsigned one.
  function biased(a : signed) return unsigned is
    variable bits : unsigned(a'length - 1 downto 0);
  begin
    bits := unsigned(a);
    bits(bits'high) := not bits(bits'high);
    return bits;
  end function;

  function less(a, b : unsigned) return std_logic is
    variable total : unsigned(a'length downto 0);
  begin
    total := ('0' & not a) + ('0' & b);
    return total(total'high);
  end function;

  function below(a, limit : unsigned) return std_logic is
    variable bits, limit_bits : unsigned(a'length - 1 downto 0);
    variable result           : std_logic;
  begin
    bits := a;
    limit_bits := limit;
    result := '0';
    for i in 0 to bits'high loop
      result := (not bits(i) and limit_bits(i)) or ((not bits(i) or limit_bits(i)) and result);
    end loop;
    return result;
  end function;

  function less(a, b : signed) return std_logic is
  begin
    return less(biased(a), biased(b));
  end function;

  function below(a, limit : signed) return std_logic is
  begin
    return below(biased(a), biased(limit));
  end function;

  function flag(condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    else
      return '0';
    end if;
  end function;

  -- A few bits count in fewer cells without a carry chain.
  function following(count : unsigned) return unsigned is
    variable bits  : unsigned(count'length - 1 downto 0);
    variable carry : std_logic;
    variable held  : std_logic;
  begin
    bits := count;
    if bits'length > 4 then
      bits := bits + 1;
    else
      carry := '1';
      for i in 0 to bits'high loop
        held := bits(i);
        bits(i) := held xor carry;
        carry := carry and held;
      end loop;
    end if;
    return bits;
  end function;

  function place(address : unsigned; depth : positive) return natural is
  begin
    -- synthesis translate_off
    if is_x(std_logic_vector(address)) or to_integer(address) >= depth then
      return 0;
    end if;
    -- synthesis translate_on
    return to_integer(address);
  end function;

  function known(bits : std_logic_vector) return std_logic_vector is
    variable result : std_logic_vector(bits'range);
  begin
    result := bits;
    -- synthesis translate_off
    if is_x(bits) then
      result := (others => '1');
    end if;
    -- synthesis translate_on
    return result;
  end function;

  -- Zero keeps a simulation free of warnings. Synthesis is not given it for a very wide register,
  -- because GHDL would export a literal too long for Icarus Verilog to read.
  function power_up(width : positive) return std_logic is
    variable level : std_logic := '0';
  begin
    if width > 16000 then
      level := 'U';
    end if;
    -- synthesis translate_off
    level := '0';
    -- synthesis translate_on
    return level;
  end function;

  function resize_each(items : std_logic_vector; from_width, to_width : positive; is_signed : boolean)
    return std_logic_vector is
    constant COUNT  : positive := items'length / from_width;
    variable item   : std_logic_vector(from_width - 1 downto 0);
    variable result : std_logic_vector(COUNT * to_width - 1 downto 0);
  begin
    for i in 0 to COUNT - 1 loop
      item := items(items'low + (i + 1) * from_width - 1 downto items'low + i * from_width);
      if to_width <= from_width then
        result((i + 1) * to_width - 1 downto i * to_width) := item(to_width - 1 downto 0);
      elsif is_signed then
        result((i + 1) * to_width - 1 downto i * to_width) := std_logic_vector(resize(signed(item), to_width));
      else
        result((i + 1) * to_width - 1 downto i * to_width) := std_logic_vector(resize(unsigned(item), to_width));
      end if;
    end loop;
    return result;
  end function;
end package body;
