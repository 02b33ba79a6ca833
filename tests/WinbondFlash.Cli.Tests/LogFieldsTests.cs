using System.Globalization;
using System.Text;
using System.Xml.Linq;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

public class LogFieldsTests : Workspace
{
    private const string Reading = "time:ticks,celsius:float";

    private static readonly DateTime s_noon = new(2026, 3, 1, 12, 0, 0);
    private static readonly XNamespace s_svg = "http://www.w3.org/2000/svg";

    [Fact]
    public void Readings_come_out_as_a_table_as_CSV_and_as_JSON()
    {
        Log(Record(s_noon, 21.5f), Record(s_noon.AddSeconds(60.25), -0.1f), Record(s_noon.AddDays(1), float.NaN));
        Assert.Equal(
            """
            sequence  time                    celsius
                   0  2026-03-01 12:00:00        21.5
                   1  2026-03-01 12:01:00.25     -0.1
                   2  2026-03-02 12:00:00         NaN

            """,
            Dump(Reading).Succeeds().Output);
        Assert.Equal(
            "sequence,time,celsius\n1,2026-03-01 12:01:00.25,-0.1\n2,2026-03-02 12:00:00,NaN\n",
            Dump(Reading, "--csv", "--last", "2").Succeeds().Output);
        Assert.Equal(
            """
            [{"sequence":0,"time":"2026-03-01T12:00:00Z","celsius":21.5}
            ,{"sequence":1,"time":"2026-03-01T12:01:00.25Z","celsius":-0.1}
            ,{"sequence":2,"time":"2026-03-02T12:00:00Z","celsius":"NaN"}
            ]

            """,
            Dump(Reading, "--json").Succeeds().Output);
    }

    [Theory]
    [InlineData("byte", "FF", "255")]
    [InlineData("sbyte", "FF", "-1")]
    [InlineData("short", "0080", "-32768")]
    [InlineData("ushort", "0080", "32768")]
    [InlineData("int", "FEFFFFFF", "-2")]
    [InlineData("uint", "FEFFFFFF", "4294967294")]
    [InlineData("long", "0000000000000080", "-9223372036854775808")]
    [InlineData("ulong", "FFFFFFFFFFFFFFFF", "18446744073709551615")]
    [InlineData("double", "000000000000F83F", "1.5")]
    [InlineData("float", "000080FF", "'-Infinity")]
    [InlineData("bool", "01", "true")]
    [InlineData("unix", "00000080", "2038-01-19 03:14:08")]
    [InlineData("unix64", "FFFFFFFFFFFFFFFF", "1969-12-31 23:59:59")]
    [InlineData("unixms", "DC05000000000000", "1970-01-01 00:00:01.5")]
    [InlineData("TEXT4", "C3A90000", "é")]
    [InlineData("text", "", "")]
    [InlineData("bytes2", "0A1B", "0A1B")]
    [InlineData("bytes", "0012", "'0012")]
    public void Each_type_is_decoded(string type, string hex, string cell)
    {
        Log([7, .. Convert.FromHexString(hex)]);
        Assert.Equal($"sequence,a,b\n0,7,{cell}\n", Dump($"a:byte, b:{type}", "--csv").Succeeds().Output);
    }

    [Theory]
    [InlineData("a:int", "010203", "it has 3 bytes, and the fields take 4")]
    [InlineData("a:int", "0102030405", "it has 5 bytes, and the fields take 4")]
    [InlineData("a:ticks", "FFFFFFFFFFFFFFFF", "'a' is no time")]
    [InlineData("a:unixms", "FFFFFFFFFFFFFF7F", "'a' is no time")]
    [InlineData("a:text", "E9", "'a' is not UTF-8")]
    [InlineData("a:bool", "02", "'a' is neither 0 nor 1")]
    public void A_record_that_does_not_fit_is_reported_and_skipped(string fields, string hex, string reason)
    {
        byte[] fitting = new byte[RecordLayout.Parse(fields).Fields[0].Type.Size ?? 0];
        Log(fitting, Convert.FromHexString(hex), fitting);
        Assert.Equal(
            [0, 2],
            Dump(fields, "--json").Fails(1, "Record 1 ", reason).Json.AsArray().Select(each => (int)each["sequence"]));
    }

    [Fact]
    public void Wrong_fields_name_ten_records_and_count_the_rest_and_leave_an_old_plot()
    {
        Log([.. Enumerable.Repeat(Record(s_noon, 1), 300)]);
        Outcome outcome = Dump("a:int", "--plot", Put("old.svg", "old"));
        Assert.Equal((1, 12), (outcome.ExitCode, outcome.Error.Count(letter => letter == '\n')));
        Assert.Contains("300 records were skipped", outcome.Error);
        Assert.Equal("old", File.ReadAllText(At("old.svg")));
    }

    [Theory]
    [InlineData("celsius", "NAME:TYPE")]
    [InlineData("a:flot", "Did you mean float?")]
    [InlineData("a:int,a:int", "already a column 'a'")]
    [InlineData("sequence:int", "already a column")]
    [InlineData("a:text,b:int", "text8")]
    [InlineData("a:text4000,b:bytes97", "4096 bytes")]
    [InlineData("a:int --csv --json", "either")]
    [InlineData("a:int --plot a.png", "SVG")]
    [InlineData("a:ticks,b:text --plot a.svg", "with a number")]
    public void Wrong_usage_is_refused_before_the_chip_is_opened(string words, string message) =>
        Run(["log", "dump", "--fields", .. words.Split(' ')]).Fails(2, message);

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData("\t-2+3", "'\t-2+3")]
    [InlineData("007", "'007")]
    [InlineData("1/2", "'1/2")]
    [InlineData("1 Mar 2026", "'1 Mar 2026")]
    [InlineData("1E5", "'1E5")]
    [InlineData("March", "March")]
    [InlineData("TRUE", "'TRUE")]
    [InlineData("21.5 °C", "21.5 °C")]
    [InlineData("a,\"b\"\n=c", "\"a,\"\"b\"\"\n=c\"")]
    [InlineData("\e[2J", @"\x1B[2J")]
    public void Text_stays_text_in_CSV(string text, string cell)
    {
        Log(Encoding.UTF8.GetBytes(text));
        Assert.Equal($"sequence,'=a\n0,{cell}\n", Dump("=a:text", "--csv").Succeeds().Output);
    }

    [Fact]
    public void On_a_terminal_CSV_spells_out_line_breaks_too()
    {
        Log("a\rb"u8.ToArray());
        var output = new MemoryStream();
        var terminal = new Terminal(null, output, TextWriter.Null) { OutputScreen = Screen(TextWriter.Null) };
        Assert.Equal(0, Tool.Run(["log", "dump", "--fields", "a:text", "--csv", "--image", ChipFile], terminal));
        Assert.Contains(@"0,a\x0Db", Encoding.UTF8.GetString(output.ToArray()));
    }

    [Fact]
    public void A_record_with_a_line_break_or_a_tab_is_text_on_one_line()
    {
        Log("boot\tok\r\n"u8.ToArray(), [0xFF, 0x0A]);
        Assert.Equal("0 \"boot\\x09ok\\x0D\\x0A\"\n1 FF0A\n", Run("log", "dump").Succeeds().Output);
        Assert.Equal("boot\tok\r\n", (string)Run("log", "dump", "--json").Succeeds().Json[0]["text"]);
        Assert.EndsWith("\n1,FF0A,\n", Run("log", "dump", "--csv").Succeeds().Output);
        Assert.EndsWith(@"0  boot\x09ok\x0D\x0A" + "\n", Dump("a:text").Output);
    }

    [Fact]
    public void A_plot_breaks_at_a_pause_and_at_NaN_and_leaves_out_an_unset_clock()
    {
        int[] minutes = [0, 1, 2, 3, 4, 5, 6, 60, 61, 62];
        byte[][] readings = [.. minutes.Select(at => Record(s_noon.AddMinutes(at), at == 3 ? float.NaN : at))];
        Log([Record(DateTime.UnixEpoch, 5), .. readings]);
        Outcome outcome = Dump("time:ticks,<b>&_{x}:float", "--plot", At("a.svg")).Succeeds();
        Assert.StartsWith("Plotted 10 records", outcome.Output);
        Assert.Matches("1 record from before 2001.*\n.*1 value of", outcome.Error);
        XDocument svg = XDocument.Load(At("a.svg"));
        Assert.Equal([3, 3, 3], Curves(svg).Select(curve => curve.Length));
        Assert.Contains("<b>&_(x)", svg.Descendants(s_svg + "text").Select(text => text.Value));
        Assert.Contains("12:30", svg.Descendants(s_svg + "text").Select(text => text.Value));
    }

    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(0, 5, 1e-30f)]
    [InlineData(0, 3155378975999999999, float.MaxValue)]
    [InlineData(3155378975999999990, 3155378975999999999, 0)]
    [InlineData(639079632000000000, 639079632000010000, float.NaN)]
    public void Any_times_and_values_can_be_plotted(long first, long last, float value)
    {
        Log(Record(new(first), -value), Record(new(last), value));
        Assert.Equal(2, Dump(Reading, "--plot", At("a.svg"), "--json").Succeeds().Json.AsArray().Count);
        Assert.Contains("celsius", XDocument.Load(At("a.svg")).Descendants(s_svg + "text").Select(text => text.Value));
    }

    [Fact]
    public void Without_a_time_the_plot_is_over_the_records_numbers_and_a_higher_value_is_higher()
    {
        Log([1], [3], [2]);
        Dump("level:byte", "--plot", At("a.svg")).Succeeds();
        double[] y = Assert.Single(Curves(XDocument.Load(At("a.svg"))));
        Assert.True(y[1] < y[2] && y[2] < y[0]);
    }

    [Fact]
    public void A_trace_of_many_samples_in_any_order_is_bounded_and_keeps_its_peaks()
    {
        var trace = new Trace();
        for (int i = 0; i < 100_000; i++)
        {
            long x = i * 7919L % 100_000;
            trace.Add(new(x, x == 4321 ? 99 : x == 77_777 ? -99 : x % 7));
        }

        List<Sample> line = Assert.Single(trace.Lines());
        Assert.InRange(line.Count, 1000, 4000);
        Assert.Equal(line.OrderBy(sample => sample.X), line);
        Assert.Equal([new(4321, 99), new(77_777, -99)], line.Where(sample => Math.Abs(sample.Y) > 7));
    }

    private static byte[] Record(DateTime time, float value) =>
        [.. BitConverter.GetBytes(time.Ticks), .. BitConverter.GetBytes(value)];

    // The Y coordinates of each line in the first field's colour.
    private static double[][] Curves(XDocument svg) =>
    [
        .. svg.Descendants(s_svg + "polyline")
            .Where(line => ((string)line.Attribute("style")).Contains("rgb(0,114,178)"))
            .Select(line => ((string)line.Attribute("points")).Split(' ')
                .Select(point => double.Parse(point.Split(',')[1], CultureInfo.InvariantCulture)).ToArray()),
    ];

    private void Log(params byte[][] records)
    {
        SimulatedChip chip = SmallChip();
        RecordLog log = FlashVolume.Open(chip.Memory).OpenLog("readings", 64 * 1024);
        Array.ForEach(records, record => log.Append(record, 0, record.Length));
        UseChip("W25Q40CL", Contents(chip));
    }

    private Outcome Dump(string fields, params string[] more) => Run(["log", "dump", "--fields", fields, .. more]);
}
