using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>
/// 'store format', 'put', 'delete', 'get', 'list', 'check' and 'wear'. Only the first three mount for writing.
/// </summary>
internal static class StoreCommands
{
    private const int LargestBlock = 4096;

    private static readonly Parameter s_blockSize =
        new("--block-size", "N", "The most bytes in a block, from 16 to 4096.", Required: true);
    private static readonly Parameter s_blockCount = new("--block-count", "N", "The number of blocks.", Required: true);
    private static readonly Parameter s_force =
        new("--force", null, "Format even though the region holds a store or other data, which is lost.");
    private static readonly Parameter s_block = new("BLOCK", null, "The block's number, from 0.", Required: true);
    private static readonly Parameter s_source =
        new("FILE", null, "The block's new bytes, or - for standard input.", Required: true);
    private static readonly Parameter s_target = new("FILE", null, "Takes the block's bytes. Default: standard output.");

    public static Verb Store { get; } = new("store", "Make, fill and inspect a block store, on a chip or in an image.")
    {
        Children =
        [
            new("format", "Make an empty store in a blank region.")
            {
                Takes = [s_blockSize, s_blockCount, s_force, .. RegionArguments.All],
                Examples =
                [
                    "store format --block-size 512 --block-count 256 --offset 256K --length 256K --device spi:0.0",
                ],
                Run = Format,
            },
            new("put", "Replace a block with a file's bytes.")
            {
                Takes = [s_block, s_source, .. RegionArguments.All],
                Examples = ["store put 7 settings.json --device spi:0.0"],
                Run = Put,
            },
            new("get", "Copy a block to a file.")
            {
                Takes = [s_block, s_target, .. RegionArguments.All],
                Examples = ["store get 7 settings.json --image backup.bin"],
                Run = Get,
            },
            new("delete", "Delete a block.")
            {
                Takes = [s_block, Parameter.Json, .. RegionArguments.All],
                Examples = ["store delete 7 --device spi:0.0"],
                Run = Delete,
            },
            Inspection("list", "List the blocks that are in use, with their lengths.", List),
            Inspection("check", "Read every block and all bookkeeping, and report damage.", Check),
            Inspection("wear", "Show the erase counts, with a heat map.", Wear),
        ],
    };

    public static FlashException Occupied(Extent range, string occupant) =>
        new($"{range} holds {occupant}, so nothing was changed. Add --force to give that up.");

    /// <summary>
    /// What a format would destroy, in words, or null if the region is blank. <paramref name="mount"/> looks for
    /// <paramref name="own"/>.
    /// </summary>
    public static string? Occupant(IFlashMemory region, Action<IFlashMemory> mount, string own)
    {
        try
        {
            mount(region);
            return $"{own} already";
        }
        catch (StorageException e)
        {
            return e.Error == StorageError.Blank ? null : OtherData(region);
        }
    }

    /// <summary>Names what a region that was refused holds, and where.</summary>
    public static string OtherData(IFlashMemory region) =>
        FlashContents.Find(region) is { } contents ? $"other data ({contents})" : "other data";

    private static RegionArguments Region(Invocation call) => new(call, PartitionKind.Raw);

    private static Verb Inspection(
        string name, string summary, Func<Invocation, BlockStore, FlashPartition, int> inspect) => new(name, summary)
        {
            Takes = [Parameter.Json, .. RegionArguments.All],
            Examples = [$"store {name} --device spi:0.0", $"store {name} --image backup.bin --offset 256K --length 256K"],
            Run = call => Region(call).Look(region => inspect(call, BlockStore.Mount(region, readOnly: true), region)),
        };

    private static int Format(Invocation call)
    {
        (int size, int count) = (call.Number(s_blockSize)!.Value, call.Number(s_blockCount)!.Value);
        return Region(call).Change(region =>
        {
            var range = new Extent(region.Start, region.Capacity);
            if (!call.Flag(s_force)
                && Occupant(region, memory => BlockStore.Mount(memory, readOnly: true), "a store") is { } occupant)
            {
                throw Occupied(range, occupant);
            }

            BlockStore.Format(region, size, count);
            return new($"Formatted {range} for {Numbers.Count(count, "block")} of {size} bytes.");
        });
    }

    private static int Put(Invocation call)
    {
        int block = call.Number(s_block)!.Value;
        string path = call.Text(s_source)!;
        byte[] data = Files.ReadStart(call.Terminal, path, LargestBlock + 1);
        return Region(call).Change(region =>
        {
            // Mounting for writing may itself write, so mistakes are looked for first.
            BlockStore geometry = BlockStore.Mount(region, readOnly: true);
            if (block >= geometry.BlockCount || data.Length > geometry.BlockSize)
            {
                string size = data.Length > LargestBlock
                    ? $"more than {LargestBlock} bytes"
                    : Numbers.Count(data.Length, "byte");
                throw new ArgumentException(
                    $"The store has blocks 0 to {geometry.BlockCount - 1}, of up to {geometry.BlockSize} bytes, "
                    + $"so block {block} cannot take the {size} of {path}.");
            }

            BlockStore.Mount(region).Write(block, data, 0, data.Length);
            return new($"Stored {Numbers.Count(data.Length, "byte")} in block {block}.");
        });
    }

    private static int Delete(Invocation call)
    {
        int block = call.Number(s_block)!.Value;
        return Region(call).Change(region =>
        {
            // A damaged block is in use too.
            BlockStore store = BlockStore.Mount(region, readOnly: true);
            bool wasUsed = Damage.Try<bool?>(() => store.TryRead(block, new byte[store.BlockSize], 0, out _)) ?? true;
            BlockStore.Mount(region).Delete(block);
            return new(
                wasUsed ? $"Deleted block {block}." : $"Block {block} was not in use.",
                new JsonObject { ["block"] = block, ["wasUsed"] = wasUsed });
        });
    }

    private static int Get(Invocation call)
    {
        int block = call.Number(s_block)!.Value;
        return Region(call).Look(region =>
        {
            byte[] bytes = new byte[LargestBlock];
            if (!BlockStore.Mount(region, readOnly: true).TryRead(block, bytes, 0, out int count))
            {
                throw new FlashException(
                    $"Block {block} was never written, or is deleted. 'wbflash store list' shows those in use.");
            }

            call.WriteFile(call.Text(s_target) ?? Files.Standard, stream => stream.Write(bytes, 0, count));
            return Tool.Done;
        });
    }

    private static int List(Invocation call, BlockStore store, FlashPartition region)
    {
        // A length of null is a damaged block.
        List<(int Block, int? Length)> used = [];
        byte[] bytes = new byte[store.BlockSize];
        for (int block = 0; block < store.BlockCount; block++)
        {
            call.Terminal.Interrupt.ThrowIfCancellationRequested();
            try
            {
                if (store.TryRead(block, bytes, 0, out int count))
                {
                    used.Add((block, count));
                }
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                used.Add((block, null));
            }
        }

        if (call.Flag(Parameter.Json))
        {
            call.Terminal.Print(new JsonObject
            {
                ["blockSize"] = store.BlockSize,
                ["blockCount"] = store.BlockCount,
                ["blocks"] = Json.Array(
                    used,
                    each => new JsonObject
                    {
                        ["block"] = each.Block,
                        ["length"] = each.Length,
                        ["damaged"] = each.Length is null,
                    }),
            });
        }
        else
        {
            used.ForEach(
                each => call.Terminal.Print(
                    $"Block {each.Block}", each.Length is int length ? Numbers.Count(length, "byte") : "damaged"));
            call.Terminal.Print(
                $"{used.Count} of {store.BlockCount} blocks in use, of up to {store.BlockSize} bytes each.");
        }

        return used.Any(each => each.Length is null) ? Tool.Failed : Tool.Done;
    }

    private static int Check(Invocation call, BlockStore store, FlashPartition region)
    {
        CheckReport report = store.Check();
        if (call.Flag(Parameter.Json))
        {
            call.Terminal.Print(new JsonObject
            {
                ["intactBlocks"] = report.IntactCount,
                ["faults"] = report.DamageCount,
                ["findings"] = Json.Array(report.Findings, finding => finding),
            });
        }
        else
        {
            Array.ForEach(report.Findings, finding => call.Terminal.Say(finding));
            call.Terminal.Say(
                $"{Numbers.Count(report.IntactCount, "block")} intact, {Numbers.Count(report.DamageCount, "fault")}.",
                report.DamageCount == 0 ? Tone.Good : Tone.Bad);
        }

        return report.DamageCount == 0 ? Tool.Done : Tool.Failed;
    }

    private static int Wear(Invocation call, BlockStore store, FlashPartition region)
    {
        WearReport wear = store.GetWear();
        Terminal terminal = call.Terminal;
        if (call.Flag(Parameter.Json))
        {
            terminal.Print(new JsonObject
            {
                ["segmentSize"] = wear.SegmentSize,
                ["leastErases"] = wear.LeastErases,
                ["meanErases"] = wear.MeanErases,
                ["mostErases"] = wear.MostErases,
                ["lifeUsed"] = wear.LifeUsed,
                ["eraseCounts"] = Json.Array(wear.EraseCounts, count => count),
                ["retired"] = Json.Array(
                    Enumerable.Range(0, wear.EraseCounts.Length).Where(wear.IsRetired), segment => segment),
            });
            return Tool.Done;
        }

        terminal.Print("Erases", $"least {wear.LeastErases}, mean {wear.MeanErases:0.#}, most {wear.MostErases}");
        terminal.Print("Life used", $"{wear.LifeUsed * 100:0.###}% of {WearReport.RatedErases} erases");
        terminal.Print("Retired", $"{wear.RetiredCount} of {wear.EraseCounts.Length} segments");
        terminal.Print();
        HeatMap.Draw(terminal, wear, region.Start);
        return Tool.Done;
    }
}
