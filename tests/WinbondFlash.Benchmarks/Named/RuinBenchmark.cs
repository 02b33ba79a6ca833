using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Benchmarks.Storage;
using WinbondFlash.Named.Tests.Support;

namespace WinbondFlash.Benchmarks.Named;

/// <summary>What one ruined sector costs files and settings, for each in turn, before and after a repair.</summary>
internal static class RuinBenchmark
{
    public static bool Run()
    {
        var figures = new Figures();
        RuinedSector files = RuinedSector.OfFiles();
        RuinedSector settings = RuinedSector.OfSettings();
        foreach (bool erase in new[] { true, false })
        {
            string ruin = erase ? "erased" : "random bytes";
            Report(figures, $"Files, {ruin}", Try(files, erase), mean: 1, worst: 12);
            Outcome[] outcomes = Try(settings, erase);
            Report(figures, $"Settings, {ruin}", outcomes, mean: double.NaN, worst: double.NaN);
            figures.Report(
                $"Settings, {ruin}: most lost beyond those that the sector held",
                outcomes.Select((one, sector) => Math.Max(one.After.Lost - settings.CountHeldBy(sector), 0)).Max(),
                most: 0);
        }

        return figures.AllMet;
    }

    private static Outcome[] Try(RuinedSector store, bool erase) =>
        [.. Enumerable.Range(0, store.SectorCount).Select(sector => Try(store, sector, erase))];

    private static Outcome Try(RuinedSector store, int sector, bool erase)
    {
        SimulatedMemory memory = store.Copy(sector, erase);
        RuinedSector.Reading before = store.Read(memory);
        CheckReport report = store.Repair(memory);
        return new Outcome(before, report, store.Read(memory), store.TakesWrites(memory));
    }

    private static void Report(Figures figures, string what, Outcome[] all, double mean, double worst)
    {
        figures.Report($"{what}: lost before Repair, mean", all.Average(one => one.Before.Lost));
        figures.Report($"{what}: lost before Repair, worst", all.Max(one => one.Before.Lost));
        figures.Report($"{what}: lost after Repair, mean", all.Average(one => one.After.Lost), most: mean);
        figures.Report($"{what}: lost after Repair, worst", all.Max(one => one.After.Lost), most: worst);
        figures.Report($"{what}: of those lost, named by Repair, mean", all.Average(CountNamed));
        figures.Report($"{what}: silently older before Repair, sectors", all.Count(one => one.Before.Older.Count > 0));
        figures.Report(
            $"{what}: silently older after Repair, sectors",
            all.Count(one => one.After.CountOlderUnnamedBy(one.Report) > 0));
        figures.Report(
            $"{what}: read as bytes that no version had",
            all.Sum(one => one.Before.Mixed.Count + one.After.Mixed.Count),
            most: 0);
        figures.Report($"{what}: no writes after Repair, sectors", all.Count(one => !one.TakesWrites), most: 0);
    }

    private static int CountNamed(Outcome outcome) => outcome.After.Unreadable.Concat(outcome.After.Older)
        .Count(name => outcome.Report.Findings.Any(finding => finding.Contains($"\"{name}\"")));

    private sealed record Outcome(
        RuinedSector.Reading Before, CheckReport Report, RuinedSector.Reading After, bool TakesWrites);
}
