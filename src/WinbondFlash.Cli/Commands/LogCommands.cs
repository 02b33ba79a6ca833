using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'log', with 'clear'.</summary>
internal static class LogCommands
{
    public static Verb Log { get; } = new("log", "Show or clear a record log, on a chip or in an image.")
    {
        Children =
        [
            LogDumpCommand.Dump,
            new("clear", "Drop all records. Their numbering goes on.")
            {
                Takes = [Parameter.Json, .. RegionArguments.All],
                Examples = ["log clear --partition readings --device spi:0.0"],
                Run = call =>
                    new RegionArguments(call, PartitionKind.Log).Change(region => Clear(RecordLog.Mount(region))),
            },
        ],
    };

    private static Result Clear(RecordLog log)
    {
        long count = log.NextSequence - log.FirstSequence;
        log.Clear();
        return new(
            $"Dropped {Numbers.Count(count, "record")}. The next is number {log.NextSequence}.",
            new JsonObject { ["dropped"] = count, ["nextSequence"] = log.NextSequence });
    }
}
