using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'settings purge' and 'files purge'.</summary>
internal static class StorePurge
{
    public static Verb Of(PartitionKind kind, Action<FlashPartition> purge)
    {
        string things = Partition.NameOf(kind);
        return new("purge", $"Erase replaced and removed {things}, which stay readable until then.")
        {
            Takes = [Parameter.Json, .. RegionArguments.All],
            Examples = [$"{things} purge --device spi:0.0"],
            Run = call => new RegionArguments(call, kind).Change(region =>
            {
                purge(region);
                return new($"Erased all replaced and removed {things}.", new JsonObject { ["purged"] = true });
            }),
        };
    }
}
