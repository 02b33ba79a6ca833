namespace WinbondFlash.Simulation.Tests;

/// <summary>The simulated W25Q80DV beside what was recorded from real chips.</summary>
public class RealChipTests
{
    private const string DV = "W25Q80DV";

    [SkippableFact]
    public void Its_SFDP_table_is_the_real_one()
    {
        byte[] real = Host.Hex(File.ReadAllText(Needs.SharedData("sfdp/w25q80bl.hex")).ReplaceLineEndings(""));
        Assert.Equal(real, new Host(DV).Chip.Sfdp[..real.Length]);
    }

    [SkippableTheory]
    [InlineData(true, 0)]
    [InlineData(false, 3)]
    public void It_gives_the_replies_of_a_real_chip_if_WEL_clears_before_BUSY(bool clearsEarly, int otherReplies)
    {
        // A poll takes as long as the real host's. No operation is quicker than on the real chip, whose erase took 0.8 s.
        using var host = new Host(DV, hertz: 5_000_000);
        host.Chip.TimeScale = 0.4;
        host.Chip.Readings.WelClearsBeforeBusy = clearsEarly;
        host.Poke(0x0AEAFD, "00");
        var differences = new List<string>();
        string[] rows = File.ReadAllLines(Needs.SharedData("captures/w25q80dv.csv"))[1..];

        foreach (string[] row in rows.Select(line => line.Split(',')))
        {
            (int frames, string sent, string received) = (int.Parse(row[2]), row[3], row[4]);
            for (int i = 0; i < frames; i++)
            {
                string reply = Replay(host, sent, received);
                if (reply != received)
                {
                    differences.Add($"{received} {reply}");
                }
            }
        }

        Assert.Equal(Enumerable.Repeat("01 00", otherReplies), differences);
        Assert.Equal((1, 4), (host.Chip.GetAcceptedCount(0x60), host.Chip.GetAcceptedCount(0x02)));
        Assert.Empty(host.Chip.Ignored);
    }

    [Fact]
    public void It_has_no_register_3_and_one_byte_of_01h_clears_QE()
    {
        using Host host = Host.Quad(DV);
        Assert.Equal("02FF0400", host.Run("?35 1; ?15 1; 06, 01 04; wait 10000; ?05 1; ?35 1"));
    }

    /// <summary>Sends a frame. Where the real chip had got further with an operation, it polls until ours has too.</summary>
    private static string Replay(Host host, string sent, string received)
    {
        if (received == "")
        {
            host.Send(sent);
            return "";
        }

        string reply;
        do
        {
            reply = host.Read(sent, received.Length / 2);
        }
        while (sent == "05" && reply != received && reply is "03" or "01");

        return reply;
    }
}
