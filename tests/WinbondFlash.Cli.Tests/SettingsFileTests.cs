using System.Text;
using CsCheck;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

public class SettingsFileTests : Workspace
{
    private const string Header = "name,type,value\n";

    public SettingsFileTests() => UseChip("W25Q40CL", Blank(Small));

    [Theory]
    [InlineData("all.json")]
    [InlineData("all.csv")]
    public void Every_type_comes_back_with_the_same_bits(string file)
    {
        string[] texts =
        [
            "", " ", " a ", "=1+1", "'=1", "'", "'a", "007", "1,020", "1.23457E+18", "TRUE",
            "a\r\nb\nc\r", "\"", "a\"b",
            "é😀\u202E\e", "\uFEFF", "#", "a;b\tc|d", "name", "value", "int", "sep=;", "{", "-0", "NaN", new('x', 64),
        ];
        SimulatedChip chip = SmallChip();
        SettingsStore store = FlashVolume.Open(chip.Memory).OpenSettings();
        Array.ForEach(texts, text => store.Set(text == "" ? "empty" : text, text));
        float[] floats = [0.1f, -0f, float.NaN, BitConverter.Int32BitsToSingle(0x7FC00001), float.Epsilon, 1.021f];
        double[] doubles = [0.1 + 0.2, -0d, double.NaN, double.NegativeInfinity, double.MaxValue, 1e21, 1020];
        byte[][] arrays = [[], [0, 0x12], [0x1E, 0x10], RandomBytes(4096)];
        Array.ForEach(floats, value => store.Set($"f{store.GetNames().Length}", value));
        Array.ForEach(doubles, value => store.Set($"d{store.GetNames().Length}", value));
        Array.ForEach(arrays, value => store.Set($"b{value.Length}{value.FirstOrDefault()}", value));
        store.Set("nul", "a\0b");
        store.Set("on", true);
        store.Set("i", int.MinValue);
        store.Set("l", long.MinValue + 1);
        store.Set("small", 5L);
        store.Set("id", ulong.MaxValue);

        Run("settings", "export", At(file), "--image", Put("from.bin", Contents(chip))).Succeeds();
        Assert.Equal("", Run("settings", "import", At(file)).Succeeds().Error.Split('\n', 2)[1]);
        Assert.Equal(Describe(store), Stored());
    }

    [Fact]
    public void CSV_with_accents_has_a_byte_order_mark_except_on_a_terminal()
    {
        Run("settings", "set", "ssid=Café").Succeeds();
        Assert.Equal($"\uFEFF{Header}ssid,string,Café\n", Run("settings", "export", "--csv").Succeeds().Output);

        var shown = new MemoryStream();
        var terminal = new Terminal(Stream.Null, shown, TextWriter.Null) { OutputScreen = Screen(TextWriter.Null) };
        Assert.Equal(0, Tool.Run(["settings", "export", "--csv", "--device", DeviceVariable], terminal));
        Assert.Equal($"{Header}ssid,string,Café\n", Encoding.UTF8.GetString(shown.ToArray()));
    }

    [Fact]
    public void Any_names_and_texts_survive_CSV()
    {
        Gen<string> text = Gen.String[Gen.Char["'\"=-1., ;\t\r\n#aé"], 0, 5];
        Sample(Gen.Select(text.Where(name => name != ""), text).Array[1, 4], pairs =>
        {
            Setting[] settings =
                [.. pairs.Select(pair => new Setting(pair.Item1, SettingKind.Named("string"), pair.Item2))];
            string csv = SettingsCsv.Write(settings);
            Assert.Equal(
                pairs,
                SettingsCsv.Read(csv, "a.csv", null, Assert.Fail).Select(each => (each.Name, each.Text)));
        });
    }

    [Fact]
    public void An_export_is_plain_and_marks_what_a_spreadsheet_or_jq_would_change()
    {
        Import(Header + "=a,string,=1+1\nid,ulong,18446744073709551615\npin,string,007\nt,float,-1.5\n").Succeeds();
        Assert.Equal(
            Header + "'=a,string,'=1+1\nid,ulong,'18446744073709551615\npin,string,'007\nt,float,-1.5\n",
            Run("settings", "export", "--csv").Succeeds().Output);
        Assert.Equal(
            ["\"18446744073709551615\"", "\"007\"", "-1.5"],
            Run("settings", "export").Succeeds().Json.AsArray().Skip(1).Select(each => each["value"].ToJsonString()));
        Run("settings", "export", ChipFile).Fails(2, "holds the chip itself");
    }

    [Fact]
    public void An_appsettings_file_is_flattened_and_a_setting_keeps_its_type()
    {
        Run("settings", "set", "Gain=0.5", "--type", "float").Succeeds();
        Outcome outcome = Import("""
            // Factory settings
            {
              "Wifi": { "Ssid": "home", "Pin": "1234", "Hidden": false, "Proxy": null, },
              "Gain": 2, "Offset": 1.02, "Big": 5000000000, "Id": 18446744073709551615,
              "Servers": [ "a", { "Port": 80 } ], "None": []
            }
            """).Succeeds();
        Assert.Matches("^Imported 9 settings. 'Wifi:Pin' is stored as text.*without quotes", outcome.Output);
        Assert.Matches(@"^[^\n]*line 3: 'Wifi:Proxy' is null[^\n]*\n\z", outcome.Error);
        Assert.Equal(
            [
                "Big Int64 5000000000", "Gain Single 40000000", "Id UInt64 18446744073709551615",
                "Offset Double 3FF051EB851EB852", "Servers:0 String a", "Servers:1:Port Int32 80",
                "Wifi:Hidden Boolean False", "Wifi:Pin String 1234", "Wifi:Ssid String home",
            ],
            Stored());
    }

    [Theory]
    [InlineData("utf-8", "name,type,value\r\nssid,string,Café\r\nt,float,21.5")]
    [InlineData("utf-8", "\uFEFFBoard 7;;\n;;\nName;Type;Value\nssid;String;Café\n\n;;\nt;FLOAT;21,5\n")]
    [InlineData("utf-8", "sep=;\nvalue;note;key;type;\nCafé;\"a;b\";ssid;;\n# comment\n21,50;;t;float;\n")]
    [InlineData("utf-8", "Board 7\nssid, string, Café\rt, float, \"21,5\"\r")]
    [InlineData("utf-8",
        "\"name\",\"type\",\"value\"\n\"ssid\",\"string\",\"Café\"\nname,type,value\nt,float,2.15E+01\n")]
    [InlineData("utf-8",
        """[{"name":"ssid","value":"Café"},{"Name":"t","Type":"float","Value":"21.5","damaged":false}]""")]
    [InlineData("utf-16", "\uFEFFname\ttype\tvalue\r\nssid\tstring\tCafé\r\nt\tfloat\t21.5\r\n")]
    [InlineData("utf-16BE", "name,type,value\nssid,string,Café\nt,float,21.5\n")]
    [InlineData("utf-32", "\uFEFFname,type,value\nssid,string,Café\nt,float,21.5\n")]
    [InlineData("latin1", "name;type;value\nssid;string;Café\nt;float;21.5\n")]
    public void Files_are_read_as_spreadsheets_and_people_write_them(string encoding, string text)
    {
        Run(["settings", "import", "-"], Encoding.GetEncoding(encoding).GetBytes(text), default).Succeeds();
        Assert.Equal(["ssid String Café", "t Single 41AC0000"], Stored());
    }

    [Fact]
    public void A_guessed_encoding_is_said_and_another_can_be_named()
    {
        string file = Put("a.csv", [.. "name,value\ncity,"u8, 0xA3, 0xF3, 0x64, 0x9F]);
        Assert.Contains("line 2 is not UTF-8", Run("settings", "import", file).Succeeds().Error);
        Assert.Equal("", Run("settings", "import", file, "--encoding", "windows-1250").Succeeds().Error);
        Assert.Equal(["city String Łódź"], Stored());
        Run("settings", "import", Put("b.csv", [.. "name,value\na,é\nb,"u8, 0xE9]))
            .Fails(1, "line 3", "other lines are");
        Run("settings", "import", Put("c.xlsx", "PK\u0003\u0004")).Fails(1, "Save it as CSV");
    }

    [Theory]
    [InlineData("double;1,020", "comma", "1.02")]
    [InlineData("double;1,020", "point", "1020")]
    [InlineData("double;1.020", "comma", "1020")]
    [InlineData("double;0,125", "", "0.125")]
    [InlineData("double;1.020,5", "", "1020.5")]
    [InlineData("double;\u22121,020.5", "", "-1020.5")]
    [InlineData("int;1,234,567", "", "1234567")]
    [InlineData("int;115\u00A0200", "", "115200")]
    [InlineData("int;80,00", "", "80")]
    [InlineData("int;0x1F", "", "31")]
    public void A_number_that_can_be_read_one_way_is_taken(string cells, string mark, string value)
    {
        Import($"name;type;value\na;{cells}\n", mark == "" ? [] : ["--decimal", mark]).Succeeds();
        Assert.Equal(value + "\n", Run("settings", "get", "a").Output);
    }

    [Theory]
    [InlineData(Header + "a,int,1\nb,double,\"1,020\"", 3, "may mean 1020 or 1.02")]
    [InlineData(Header + "a,int,\"1,020\"", 2, "may mean")]
    [InlineData("name;type;value\n\na;double;1.020", 3, "may mean 1.02 or 1020")]
    [InlineData(Header + "a,double,1,020", 2, "put it in quotes")]
    [InlineData(Header + "a,string,\"x\ny\"\nb,int,1.5", 4, "'b' is no int")]
    [InlineData(Header + "a,ulong,1.84467E+19", 2, "rounds a long number")]
    [InlineData(Header + "a,string,1.23457E+11", 2, "rounds a long number")]
    [InlineData(Header + "a,string,secret ", 2, "ends with a space")]
    [InlineData(Header + "a,string,5\" disk\nb,string,3\" disk", 2, "quote")]
    [InlineData(Header + "a,string,\"open\nb,int,1", 2, "quote")]
    [InlineData(Header + "a,flot,1", 2, "Did you mean float?")]
    [InlineData(Header + "a,int,1\na,int,2", 3, "also on line 2")]
    [InlineData(Header + "a,string", 2, "needs a name and a value")]
    [InlineData(Header + "Total,,", 2, "needs a name and a value")]
    [InlineData(Header + ",int,1", 2, "1 to 64 bytes")]
    [InlineData("a,int,1\n" + Header, 1, "neither a title")]
    [InlineData("a,integer,1\nb,int,2", 1, "neither a title")]
    [InlineData("ssid,home", 1, "name,type,value")]
    [InlineData("", 1, "no settings")]
    [InlineData("{\n\"a\": 1,\n\"b\": 1,020\n}", 3, "not JSON")]
    [InlineData("{\n\"a\": {\"b\": 1},\n\"a:b\": 2}", 3, "also on line 2")]
    [InlineData("{\n\"a\": 18446744073709551616}", 2, "no long")]
    [InlineData("{\n\"a\": 1e400}", 2, "no double")]
    [InlineData("{\n\"a\": \"\\uD800\"}", 2, "surrogate")]
    [InlineData("{\n\"\\u0000\": 1}", 2, "NUL")]
    [InlineData("[\n{\"name\": \"a\", \"tpye\": \"float\", \"value\": 1}]", 2, "\"type\"")]
    [InlineData("[\n{\"name\": \"a\", \"type\": null, \"value\": null, \"damaged\": true}]", 2, "null")]
    public void An_error_names_its_line_and_cause_and_leaves_a_blank_chip_blank(string text, int line, string cause)
    {
        Import(text).Fails(1, $"line {line}: ", cause);
        AssertChipHolds(Blank(Small));
    }

    [Fact]
    public void An_import_that_has_an_error_or_does_not_fit_sets_nothing()
    {
        string tooMuch =
            Header + string.Concat(Enumerable.Range(0, 20).Select(i => $"s{i},,{new string('x', 4000)}\n"));
        Import(tooMuch).Fails(1, "room");
        AssertChipHolds(Blank(Small));
        Import(Header + "port,int,80").Succeeds();
        Import(tooMuch).Fails(1, "room");
        Import("name,value\nssid,home\nport,http").Fails(1, "line 3", "its type so far");
        Assert.Equal(["port Int32 80"], Stored());
    }

    [Theory]
    [InlineData("ssid=home password=secret", "password String secret|ssid String home")]
    [InlineData("a=b=c d= e f=g", "a String b=c|d String |e String f=g")]
    [InlineData("a /h b /?", "a String /h|b String /?")]
    [InlineData("a=b c", "a=b String c")]
    [InlineData("id=0xFFFFFFFFFFFFFFFF --type ulong", "id UInt64 18446744073709551615")]
    public void Pairs_are_set_as_people_type_them(string words, string stored)
    {
        Run(["settings", "set", .. words.Split(' ')]).Succeeds();
        Assert.Equal(stored.Split('|'), Stored());
    }

    [Fact]
    public void Help_is_still_given_where_no_value_can_be_meant()
    {
        Assert.Contains("Examples", Run("settings", "set", "/h", "--type", "int").Succeeds().Output);
        Assert.Contains("Examples", Run("settings", "set", "a", "--help").Succeeds().Output);
        Assert.Contains("Examples", Run("settings", "get", "a", "/?").Succeeds().Output);
    }

    [Fact]
    public void A_number_that_is_stored_as_a_string_gets_advice_that_does_not_repeat_it()
    {
        string advice = Run("settings", "set", "gain", "1.02").Succeeds().Output;
        Assert.Contains("To store a number, add --type double", advice);
        Assert.DoesNotContain("1.02", advice);
        Assert.Equal("Set 'gain' (string).\n", Run("settings", "set", "gain=1.02", "--type", "string").Output);
        Assert.Contains("put int in a column 'type'", Import("name,value\nport,80").Succeeds().Output);
    }

    [Fact]
    public void A_name_with_an_invisible_character_is_pointed_out() =>
        Assert.Contains(@"'ssid\u200B' on line 2", Import("name,value\nssid\u200B,home").Succeeds().Output);

    private static string[] Describe(SettingsStore store) =>
    [
        .. store.GetNames().Select(name => $"{name} {store.GetTypeOf(name)} " + store.GetValue(name) switch
        {
            float real => $"{BitConverter.SingleToInt32Bits(real):X}",
            double real => $"{BitConverter.DoubleToInt64Bits(real):X}",
            byte[] bytes => Convert.ToHexString(bytes),
            var other => $"{other}",
        }),
    ];

    private string[] Stored() =>
        Describe(FlashVolume.Mount(SmallChip(File.ReadAllBytes(ChipFile)).Memory).OpenSettings());

    private Outcome Import(string text, params string[] more) =>
        Run(["settings", "import", Put("in.txt", text), .. more]);
}
