using WinbondFlash.Benchmarks;
using WinbondFlash.Benchmarks.Driver;
using WinbondFlash.Benchmarks.Named;
using WinbondFlash.Benchmarks.Storage;

// Each benchmark gets the arguments after its name, and returns false if it missed a target.
var benchmarks = new Dictionary<string, Func<string[], bool>>
{
    ["driver"] = _ => DriverBenchmark.Run(),
    ["update"] = _ => UpdateBenchmark.Run(),
    ["serial"] = _ => SerialBenchmark.Run(),
    ["allocations"] = _ => AllocationBenchmark.Run(),
    ["storage"] = _ => StorageBenchmark.Run(),
    ["named"] = _ => NamedBenchmark.Run(),
    ["ruin"] = _ => RuinBenchmark.Run(),
    ["sizing"] = _ => SizingBenchmark.Run(),
    ["chart"] = Chart.Run,
    ["cuts"] = ManyCuts.Run,
};

if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out Func<string[], bool> benchmark))
{
    Console.Error.WriteLine($"Name a benchmark: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}

return benchmark(args[1..]) ? 0 : 1;
