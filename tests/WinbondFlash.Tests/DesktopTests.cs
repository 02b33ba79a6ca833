using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class DesktopTests
{
    [Fact]
    public void Spans_are_written_programmed_read_and_verified_across_the_dies()
    {
        const int Address = (32 * MiB) - 70_001;
        using var rig = new Rig("W25M512JV");
        rig.Chip.TimeScale = 0.02;
        byte[] data = RandomBytes(150_000);
        rig.Flash.Program(Address, data.AsSpan(5));
        AssertSame(data.AsSpan(5), rig.Peek(Address, data.Length - 5));
        rig.Flash.Write(Address, data.AsSpan());
        var back = new byte[data.Length];
        rig.Flash.Read(Address, back.AsSpan());
        AssertSame(data, back);
        data[140_000] ^= 1;
        Assert.Equal(Address + 140_000, Assert.Throws<FlashVerifyException>(() => rig.Flash.Verify(Address, data.AsSpan())).Address);
        Assert.Throws<ArgumentOutOfRangeException>(() => rig.Flash.Read((64 * MiB) - 70_000, back.AsSpan()));
    }

    [Fact]
    public async Task Async_forms_report_progress_and_do_the_job()
    {
        using var rig = new Rig("W25Q80JV");
        byte[] data = RandomBytes(20_000);
        var back = new byte[data.Length];
        var seen = new List<int>();
        await rig.Flash.WriteAsync(1, data, new Immediate(seen.Add));
        await rig.Flash.EraseAsync(0, 32 * KiB);
        await rig.Flash.ProgramAsync(2, data);
        await rig.Flash.VerifyAsync(2, data);
        rig.Flash.BeginErase(64 * KiB, 4096);
        await rig.Flash.ReadAsync(2, back);
        await rig.Flash.WaitUntilIdleAsync();
        AssertSame(data, back);
        Assert.Equal((0, 20_000), (seen[0], seen[^1]));
        Assert.False(rig.Die.IsBusy);
    }

    [Fact]
    public async Task Cancelling_an_async_write_cancels_the_task_and_says_how_far_it_got()
    {
        using var rig = new Rig("W25Q80JV");
        using var cancel = new CancellationTokenSource();
        var progress = new Immediate(done =>
        {
            if (done > 8000)
            {
                cancel.Cancel();
            }
        });
        Task task = rig.Flash.WriteAsync(0, RandomBytes(100_000), progress, cancel.Token);
        var e = await Assert.ThrowsAnyAsync<OperationCanceledException>(() => task);
        Assert.True(task.IsCanceled);
        Assert.Equal(8192, Assert.IsType<FlashCanceledException>(e.InnerException).BytesDone);
    }

    [Fact]
    public void A_stream_seeks_reads_and_writes_within_its_range_only()
    {
        using var rig = new Rig("W25Q40CL");
        rig.Poke(0, new byte[4096]);
        var stream = new FlashStream(rig.Flash, 1000, 10);
        stream.Write([1, 2, 3]);
        Assert.Equal(8, stream.Seek(-2, SeekOrigin.End));
        Assert.Throws<IOException>(() => stream.Write([9, 9, 9]));
        stream.WriteByte(4);
        Assert.Throws<IOException>(() => stream.Seek(-10, SeekOrigin.Current));
        stream.Position = 1;
        var back = new byte[20];
        Assert.Equal((9, 0), (stream.Read(back), stream.Read(back)));
        Assert.Equal([2, 3, 0, 0, 0, 0, 0, 4, 0], back[..9]);
        Assert.Equal([0, 1, 2, 3, 0, 0, 0, 0, 0, 4, 0, 0], rig.Peek(999, 12));
        stream.Dispose();
        Assert.Throws<ObjectDisposedException>(() => stream.ReadByte());
    }

    private sealed class Immediate(Action<int> report) : IProgress<int>
    {
        public void Report(int value) => report(value);
    }
}
