using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Iot.Device.WinbondFlash;

namespace WinbondFlash.Benchmarks.Driver;

/// <summary>What a warm call allocates, through a SpiDevice and across the die boundary. The times include the simulator's.</summary>
[MemoryDiagnoser]
public class AllocationBenchmark
{
    private const int Address = (32 * Bench.MiB) - 3000;

    private readonly byte[] _bytes = Bench.RandomBytes(6000, 1);
    private readonly SpiFlash _flash;

    public AllocationBenchmark()
    {
        var bench = new Bench("W25M512JV");
        bench.Chip.TimeScale = 0.01;
        _flash = bench.Flash;
        _flash.Program(Address, _bytes, 0, _bytes.Length);
    }

    public static bool Run()
    {
        // In process, which spares building a second copy of everything.
        IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
        var reports = BenchmarkRunner.Run<AllocationBenchmark>(config).Reports;
        return reports.Length == 4 && reports.All(report => report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase) == 0);
    }

    [Benchmark]
    public void Read() => _flash.Read(Address, _bytes, 0, _bytes.Length);

    [Benchmark]
    public void ReadSpan() => _flash.Read(Address, _bytes.AsSpan());

    [Benchmark]
    public void Program() => _flash.Program(Address, _bytes, 0, _bytes.Length);

    [Benchmark]
    public void ProgramSpan() => _flash.Program(Address, _bytes.AsSpan());
}
