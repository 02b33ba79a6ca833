using System.Collections.Concurrent;
using System.Net.Sockets;

namespace WinbondFlash.Cli.Tests;

public class SerprogServerTests
{
    private readonly ConcurrentQueue<string> _frames = [];

    private TappedBus Bus => new(frame =>
    {
        _frames.Enqueue(TappedBus.Sent(frame) + (frame.IsRead ? $"+{frame.Count}" : ""));
        frame.Data.AsSpan(frame.Offset, frame.IsRead ? frame.Count : 0).Fill(0xA5);
    });

    [Theory]
    [InlineData("00", "06")]
    [InlineData("01", "06 0100")]
    [InlineData("02", "06 3F011F 0000000000000000000000000000000000000000000000000000000000")]
    [InlineData("03", "06 7762666C617368 000000000000000000")]
    [InlineData("04", "06 FFFF")]
    [InlineData("05", "06 08")]
    [InlineData("08", "06 F80F00")]
    [InlineData("10", "15 06")]
    [InlineData("11", "06 F80F00")]
    [InlineData("12 08", "06")]
    [InlineData("12 01", "15")]
    [InlineData("13 000000 000000", "06")]
    [InlineData("13 010000 FFFFFF 9F", "15")]
    [InlineData("13 040000 FD0F00 03000000", "15")]
    [InlineData("14 00E1F505", "06 002D3101")]
    [InlineData("14 00000000", "15")]
    [InlineData("09", "15")]
    [InlineData("FF", "15")]
    public void Requests_that_leave_the_chip_alone_get_the_protocols_answer(string request, string answer)
    {
        using var served = new Served(Bus);
        using NetworkStream client = Served.Connect(served.Port);
        Expect(client, request + "10", answer + "1506");
        Assert.Empty(_frames);
    }

    [Fact]
    public void An_SPI_operation_is_one_frame()
    {
        using var served = new Served(Bus);
        using NetworkStream client = Served.Connect(served.Port);
        Expect(client, "13 010000 030000 9F", "06 A5A5A5");
        Expect(client, "13 010000 000000 06", "06");
        Expect(client, "13 060000 000000 02000100ABCD", "06");
        Expect(client, "13 000000 010000", "06 A5");
        Assert.Equal(["9F+3", "06", "02000100ABCD", "+1"], _frames);
    }

    [Fact]
    public void The_data_of_an_oversized_request_is_not_taken_for_commands()
    {
        using var served = new Served(Bus);
        using NetworkStream client = Served.Connect(served.Port);
        Expect(client, "13 000001 000000" + string.Concat(Enumerable.Repeat("13010000000000C7", 8192)) + "10", "15 1506");
        Assert.Empty(_frames);
    }

    [Theory]
    [InlineData("")]
    [InlineData("13 06")]
    [InlineData("13 060000 000000 02000100AB")]
    [InlineData("13 FFFFFF FFFFFF 02")]
    public void A_client_that_drops_resets_or_stalls_reaches_no_chip_and_the_next_is_served(string unfinished)
    {
        using var served = new Served(Bus, patienceMilliseconds: 300);
        using (NetworkStream dropping = Served.Connect(served.Port))
        {
            dropping.Write(Bytes(unfinished));
        }

        using (NetworkStream resetting = Served.Connect(served.Port))
        {
            resetting.Write(Bytes(unfinished));
            resetting.Socket.Close(0);
        }

        using NetworkStream stalling = Served.Connect(served.Port);
        stalling.Write(Bytes(unfinished));
        using NetworkStream next = Served.Connect(served.Port);
        Expect(next, "10", "1506");
        Assert.Empty(_frames);
    }

    [Fact]
    public async Task A_failure_of_the_device_stops_the_server()
    {
        using var served = new Served(new TappedBus(_ => throw new IOException("unplugged")));
        using NetworkStream client = Served.Connect(served.Port);
        client.Write(Bytes("13 010000 000000 06"));
        Assert.Equal(-1, client.ReadByte());
        Assert.Equal("unplugged", (await Assert.ThrowsAsync<IOException>(() => served.Serving)).Message);
    }

    private static byte[] Bytes(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    private static void Expect(Stream client, string request, string answer)
    {
        byte[] received = new byte[Bytes(answer).Length];
        client.Write(Bytes(request));
        client.ReadExactly(received);
        Assert.Equal(Bytes(answer), received);
    }
}
