using System.Net.Sockets;

namespace WinbondFlash.Cli.Tests;

public class ServeTests : ServeWorkspace
{
    [SkippableFact]
    public Task The_chips_file_is_saved_before_each_client_ends()
    {
        UseChip("W25Q40CL", Blank(Small));
        return Serve((port, log) =>
        {
            foreach (int seed in new[] { 1, 2 })
            {
                byte[] data = RandomBytes(5000, seed);
                Run("write", Put("a.bin", data), "--device", $"serprog:127.0.0.1:{port}").Succeeds();
                AssertChipHolds([.. data, .. Blank(Small - data.Length)]);
                Assert.Contains("has left", log.ReadLine());
            }
        });
    }

    [SkippableTheory]
    [InlineData(SigInt)]
    [InlineData(SigTerm)]
    public async Task A_signal_saves_what_a_client_that_is_still_there_has_begun(int signal)
    {
        UseChip("W25Q40CL");
        NetworkStream client = null;
        await Serve(
            (port, _) =>
            {
                // Write Enable, then a Page Program that nobody waits for.
                client = Served.Connect(port);
                client.Write(Convert.FromHexString("1301000000000006" + "1306000000000002000000CAFE"));
                client.ReadExactly(new byte[2]);
            },
            signal);
        client.Dispose();
        AssertChipHolds([0xCA, 0xFE, .. Blank(Small - 2)]);
        Assert.Equal(["chip.bin"], FileNames());
    }

    [SkippableFact]
    public void Flashrom_is_served_after_a_client_that_kept_it_waiting()
    {
        using var served = new Served(SmallChip().CreateBus());
        using NetworkStream first = Served.Connect(served.Port);
        using var leave = new Timer(_ => first.Dispose(), null, dueTime: 2000, Timeout.Infinite);
        Assert.Contains("Found Winbond flash chip", FlashromOn(served.Port, "-c", "W25Q40.V"));
    }

    [Fact]
    public void Random_frames_leave_the_server_serving()
    {
        var chip = new SimulatedChip("W25Q256FV") { SkipWaits = true };
        using var served = new Served(chip.CreateBus());
        using (var bus = new SerprogBus(Served.Connect(served.Port)))
        {
            var random = new Random(1);
            for (int i = 0; i < 3000; i++)
            {
                byte[] header = RandomBytes(random.Next(random.Next(2) == 0 ? 7 : 600), i);
                int count = random.Next(2) * random.Next(600);
                bus.Transfer(new() { Header = header, HeaderLength = header.Length, Data = new byte[count], Count = count, IsRead = true });
            }
        }

        chip.PowerCycle();
        Assert.Contains("EF4019", Run("info", "--device", served.Device).Succeeds().Output);
    }
}
