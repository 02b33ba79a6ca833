using System.Globalization;
using System.Numerics;

namespace WinbondFlash.Named.Tests;

/// <summary>Numbers, values of any type, and word of changes.</summary>
public class SettingValueTests
{
    private readonly SimulatedMemory _memory = new(32 * KiB);
    private readonly SettingsStore _settings;

    public SettingValueTests() => _settings = SettingsStore.Open(_memory);

    /// <summary>The binder chooses among the overloads as the compiler does.</summary>
    [Fact]
    public void No_built_in_number_is_rounded_on_its_way_in()
    {
        dynamic[] values =
        [
            sbyte.MinValue, byte.MaxValue, short.MinValue, ushort.MaxValue, char.MaxValue, int.MaxValue, uint.MaxValue,
            long.MaxValue, ulong.MaxValue, 123456789UL,
        ];
        foreach (dynamic value in values)
        {
            _settings.Set("alone", value);
            SettingsBatch batch = _settings.BeginBatch();
            batch.Set("batched", value);
            batch.Commit();
            Assert.Equal((decimal)value, (decimal)(dynamic)_settings.GetValue("alone"));
            Assert.Equal(_settings.GetValue("alone"), _settings.GetValue("batched"));
        }

        _settings.Set("nint", nint.MaxValue);
        _settings.Set("nuint", nuint.MaxValue);
        Assert.Equal((nint.MaxValue, nuint.MaxValue), (_settings.GetInt64("nint"), _settings.GetUInt64("nuint")));

        // These do not compile without a cast.
        dynamic[] refused = [0.1m, (Half)1, Int128.One, UInt128.One, BigInteger.One];
        Assert.All(refused, value =>
            Assert.Throws<Microsoft.CSharp.RuntimeBinder.RuntimeBinderException>(() => _settings.Set("x", value)));
    }

    /// <summary>Each row has what GetInt32, GetInt64, GetUInt64, GetSingle and GetDouble give, or a dash.</summary>
    [Theory]
    [InlineData(80, "80 80 80 80 80")]
    [InlineData(-1L, "-1 -1 - -1 -1")]
    [InlineData(16_777_217, "16777217 16777217 16777217 - 16777217")]
    [InlineData(2_147_483_648L, "- 2147483648 2147483648 2147483648 2147483648")]
    [InlineData(9_007_199_254_740_993L, "- 9007199254740993 9007199254740993 - -")]
    [InlineData(long.MaxValue, "- 9223372036854775807 9223372036854775807 - -")]
    [InlineData(long.MinValue, "- -9223372036854775808 - -9223372036854775808 -9223372036854775808")]
    [InlineData(5UL, "5 5 5 5 5")]
    [InlineData(1UL << 63, "- - 9223372036854775808 9223372036854775808 9223372036854775808")]
    [InlineData(ulong.MaxValue, "- - 18446744073709551615 18446744073709551616 -")]
    [InlineData(123456789UL, "123456789 123456789 123456789 123456792 123456789")]
    [InlineData(123456789f, "123456792 123456792 - 123456792 123456792")]
    [InlineData(1000f, "1000 1000 1000 1000 1000")]
    [InlineData(-2.5, "- - - -2.5 -2.5")]
    [InlineData(0.1, "- - - - 0.1")]
    [InlineData(1e19, "- - 10000000000000000000 - 10000000000000000000")]
    [InlineData(18446744073709551616d, "- - - 18446744073709551616 18446744073709551616")]
    [InlineData(double.NaN, "- - - NaN NaN")]
    [InlineData(float.NegativeInfinity, "- - - -Infinity -Infinity")]
    [InlineData(true, "- - - - -")]
    [InlineData("1", "- - - - -")]
    public void A_number_is_read_as_every_type_that_holds_it(object value, string expected)
    {
        static string Read(Func<string, IFormattable> get)
        {
            try
            {
                return get("n").ToString("F1", CultureInfo.InvariantCulture).Replace(".0", "");
            }
            catch (InvalidCastException)
            {
                return "-";
            }
        }

        _settings.Set("n", (dynamic)value);
        SettingsStore s = SettingsStore.Mount(_memory);
        Func<string, IFormattable>[] getters =
            [n => s.GetInt32(n), n => s.GetInt64(n), n => s.GetUInt64(n), n => s.GetSingle(n), n => s.GetDouble(n)];
        Assert.Equal(expected, string.Join(' ', getters.Select(Read)));
        Assert.Equal(value, s.GetValue("n"));
    }

    [Fact]
    public void A_type_of_a_later_version_is_newer_and_can_be_replaced()
    {
        _settings.Set("later", 0x0102030405060708UL);
        (int type, byte[] data, _) = SpecificationReader.ReadEntries(_memory, 'S')["later"];
        Assert.Equal((8, "0807060504030201"), (type, Convert.ToHexString(data)));

        BlockStore blocks = BlockStore.Mount(_memory);
        int block = Enumerable.Range(0, blocks.BlockCount).Last(block => ReadBlock(blocks, block) != null);
        byte[] descriptor = ReadBlock(blocks, block);
        descriptor[1]++;
        blocks.Write(block, descriptor, 0, descriptor.Length);

        SettingsStore settings = SettingsStore.Mount(_memory);
        Fails(StorageError.NewerVersion, () => settings.GetInt64("later"));
        Fails(StorageError.NewerVersion, () => settings.GetValue("later"));
        Assert.Equal(0, settings.Check().DamageCount);
        settings.Set("later", 1);
        Assert.Equal(1, settings.GetValue("later"));
    }

    [Fact]
    public void Clear_empties_a_full_store()
    {
        long free = _settings.FreeBytes;
        Fails(StorageError.Full, () =>
            Enumerable.Range(0, 500).ToList().ForEach(n => _settings.Set($"{n}", Noise(n * 9))));
        _settings.Clear();
        Assert.Equal((0, free), (SettingsStore.Mount(_memory).GetNames().Length, _settings.FreeBytes));
    }

    [Fact]
    public void Changed_comes_once_for_each_real_change_when_other_threads_can_read_it()
    {
        var seen = new List<string>();
        _settings.Changed += (sender, _) =>
        {
            var reader = new Thread(() => seen.Add(string.Concat(((SettingsStore)sender).GetNames())));
            reader.Start();
            Assert.True(reader.Join(TimeSpan.FromMinutes(1)), "The store is still locked.");
        };
        for (int twice = 0; twice < 2; twice++)
        {
            _settings.Set("a", 1);
            SettingsBatch batch = _settings.BeginBatch();
            batch.Set("b", 1);
            batch.Set("c", 1);
            batch.Commit();
        }

        Assert.Equal([true, false], [_settings.Remove("b"), _settings.Remove("b")]);
        _settings.Clear();
        _settings.Clear();
        Assert.Equal(["a", "abc", "ac", ""], seen);
    }
}
