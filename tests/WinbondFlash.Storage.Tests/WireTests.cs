using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>Steady noise on what is read, and bits that flip on their way to the chip.</summary>
public class WireTests
{
    [Theory]
    [InlineData(1e-4, 600)]
    [InlineData(1e-3, 150)]
    public void Steady_noise_destroys_no_block_that_collection_copies_and_undoes_no_write(double noise, int writes)
    {
        var memory = new SimulatedMemory(256 * KiB);
        var model = new byte[36][];
        BlockStore store = BlockStore.Open(memory, 4096, 36);
        for (int block = 0; block < 36; block++)
        {
            store.Write(block, model[block] = Bytes(block, 4096));
        }

        memory.Faults.ReadNoise = noise;
        for (int write = 0; write < writes; write++)
        {
            int block = write * 7 % 12 * 3;
            store.Write(block, model[block] = Bytes(100 + write, 4096));
            store = write % 2 == 0 ? BlockStore.Mount(memory) : store;
            Assert.Equal(model[block], store.Read(block));
        }

        memory.Faults.ReadNoise = 0;
        AssertSame(model, BlockStore.Mount(memory).ReadAll());
        Assert.Equal(0, store.GetWear().RetiredCount);
    }

    [Theory]
    [InlineData(1e-4, 4096, 200)]
    [InlineData(1e-3, 40, 600)]
    public void Steady_noise_costs_a_log_no_record_and_no_number(double noise, int length, int appends)
    {
        var memory = new SimulatedMemory(64 * KiB);
        RecordLog log = RecordLog.Open(memory);
        memory.Faults.ReadNoise = noise;
        for (int append = 0; append < appends; append++)
        {
            log = append % 3 == 0 ? RecordLog.Mount(memory) : log;
            Assert.Equal(append, log.Append(Bytes(append, length)));
            Assert.Equal(Bytes(append, length), log.ReadLast(1).Read());
        }

        log.AssertNumbered(length);
        memory.Faults.ReadNoise = 0;
        log = RecordLog.Mount(memory);
        Assert.Equal((appends, 0), (log.NextSequence, log.GetWear().RetiredCount));
        log.AssertNumbered(length);
    }

    [Fact]
    public void A_log_whose_append_goes_to_another_address_loses_at_most_the_records_there()
    {
        const int Length = 24;
        var aged = new SimulatedMemory(64 * KiB);
        for (int records = 300; records < 520; records += 31)
        {
            RecordLog.Open(aged).AppendNumbered(records == 300 ? 300 : 31, Length);
            byte[] image = aged.Image();
            int[] addresses = [.. Enumerable.Range(0, records).Select(sequence => image.AsSpan().IndexOf(Bytes(sequence, Length)) - 8)];
            for (int bit = 0; bit < 16; bit++)
            {
                // The first program of this append is the flag that opens its run.
                SimulatedMemory memory = aged.Clone();
                RecordLog log = RecordLog.Mount(memory);
                memory.Faults.FlipProgramAddress(2, bit);
                log.AppendNumbered(1, Length);
                log = RecordLog.Mount(memory);
                log.AppendNumbered(300, Length);

                byte[] after = memory.Image();
                int overwritten = addresses.Count(at => !after.AsSpan(at, 8 + Length).SequenceEqual(image.AsSpan(at, 8 + Length)));
                Assert.InRange(RecordLog.Mount(memory).Check().IntactCount, records + 301 - overwritten, records + 301);
                Assert.Equal((true, 0), (overwritten <= 2, log.GetWear().RetiredCount));
            }
        }
    }

    [Fact]
    public void Any_program_of_a_roll_may_land_in_another_segment_and_the_store_still_opens()
    {
        // Seven records fill a segment.
        var full = new SimulatedMemory(64 * KiB);
        var model = new byte[3][];
        BlockStore.Open(full, 1024, 3).Churn(model, 7, new Random(1));
        for (int program = 1; program < 14; program++)
        {
            for (int bit = 13; bit < 16; bit++)
            {
                SimulatedMemory memory = full.Clone();
                BlockStore store = BlockStore.Mount(memory);
                memory.Faults.FlipProgramAddress(program, bit);
                store.Maintain();
                store.Maintain();
                store = BlockStore.Mount(memory);
                Assert.Equal(0, store.GetWear().RetiredCount);
                AssertSame(model, store.ReadAll());
            }
        }
    }

    [Fact]
    public void Noise_that_misleads_the_memorys_own_check_of_an_erase_retires_nothing()
    {
        var memory = new Verifying(new SimulatedMemory(32 * KiB));
        RecordLog log = RecordLog.Open(memory);
        memory.Cells.Faults.ReadNoise = 1e-3;
        log.AppendNumbered(100, 500);
        Assert.Equal(0, log.GetWear().RetiredCount);
    }

    [Theory]
    [InlineData(21, false)]
    [InlineData(32, false)]
    [InlineData(53, true)]
    public void A_read_that_goes_to_another_address_never_yields_an_older_count(int size, bool isOlderFormat)
    {
        // A slot of 32 or 64 bytes makes many such reads land on a record, and so does a twin beside the region.
        var memory = new SimulatedMemory(64 * KiB);
        FlashPartition[] regions = [new(memory, 0, 32 * KiB), new(memory, 32 * KiB, 32 * KiB)];
        foreach (FlashPartition region in regions)
        {
            BlockStore store = BlockStore.Open(region, size, 2);
            store.Write(1, [1]);
            for (int count = 0; count < (region.Start == 0 ? 3000 : 2900); count++)
            {
                store.Write(0, BitConverter.GetBytes(count));
            }
        }

        if (isOlderFormat)
        {
            memory.Poke(0, Frozen("counter-v2.bin"));
        }

        FlipEachRead(memory, copy =>
        {
            BlockStore store = BlockStore.Mount(new FlashPartition(copy, 0, 32 * KiB));
            Assert.Equal(2999, BitConverter.ToInt32(store.Read(0)));
            store.Purge();
        },
        copy => AssertSame([BitConverter.GetBytes(2999), [1]], BlockStore.Mount(new FlashPartition(copy, 0, 32 * KiB)).ReadAll()));
    }

    [Fact]
    public void A_read_that_goes_to_another_address_never_yields_another_record()
    {
        var memory = new SimulatedMemory(64 * KiB);
        for (int boot = 0; boot < 12; boot++)
        {
            RecordLog.Open(new FlashPartition(memory, 0, 32 * KiB)).AppendNumbered(70, 24);
            RecordLog twin = RecordLog.Open(new FlashPartition(memory, 32 * KiB, 32 * KiB));
            Array.ForEach(new int[70], _ => twin.Append(new byte[24]));
        }

        FlipEachRead(memory, Check, Check);

        static void Check(SimulatedMemory copy)
        {
            RecordLog log = RecordLog.Mount(new FlashPartition(copy, 0, 32 * KiB));
            Assert.Equal(840, log.NextSequence);
            log.AssertNumbered(24);
        }
    }

    [Theory]
    [InlineData(32)]
    [InlineData(53)]
    [InlineData(300)]
    public void A_program_that_lands_in_the_blank_part_of_the_head_costs_nothing(int size)
    {
        var aged = new AgedStore(512 * KiB, size, 600, 605, maintain: false);
        int strays = 0;
        for (int earlier = 0; earlier < 12; earlier++)
        {
            for (int bit = 4; bit < 15; bit++)
            {
                SimulatedMemory memory = aged.Memory.Clone();
                byte[][] model = [.. aged.Values];
                BlockStore store = BlockStore.Mount(memory);
                store.Churn(model, 2 + earlier, new Random(1));
                byte[] before = memory.Image();
                memory.Faults.FlipProgramAddress(1, bit);
                store.Churn(model, 1, new Random(2));
                if (HasHitWrittenBytes(before, memory.Image()))
                {
                    continue;
                }

                strays++;
                store = BlockStore.Mount(memory);
                store.Churn(model, 50, new Random(3));
                AssertSame(model, BlockStore.Mount(memory).ReadAll());
            }
        }

        Assert.InRange(strays, 30, int.MaxValue);

        // A roll may have erased a segment, which raises bits.
        static bool HasHitWrittenBytes(byte[] before, byte[] after) =>
            before.Zip(after).Count(bytes => bytes.First != 0xFF && bytes.First != bytes.Second) is > 0 and <= 256;
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(7)]
    [InlineData(8)]
    public void Wake_ups_that_only_read_program_nothing_once_the_last_write_is_settled(int writes)
    {
        // Seven records fill a segment.
        var memory = new SimulatedMemory(64 * KiB);
        FlashPartition[] regions = [new(memory, 0, 32 * KiB), new(memory, 32 * KiB, 32 * KiB)];
        BlockStore.Open(regions[0], 1024, 2).Churn(new byte[2][], writes, new Random(1));
        RecordLog.Open(regions[1]).AppendNumbered(writes, 1024);
        long settled = 0;
        for (int wakeUp = 0; wakeUp < 10; wakeUp++)
        {
            BlockStore.Mount(regions[0]).ReadAll();
            RecordLog.Mount(regions[1]).AssertNumbered(1024);
            settled = wakeUp < 2 ? memory.Programs : settled;
        }

        Assert.Equal(settled, memory.Programs);
    }

    [Fact]
    public void A_flipped_bit_in_a_program_of_a_mount_never_brings_an_older_value_back()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var memory = new SimulatedMemory(32 * KiB) { Faults = { Seed = seed } };
            BlockStore store = BlockStore.Open(memory, 1024, 1);
            int writes = 2 + (seed % 7);
            for (int write = 1; write <= writes; write++)
            {
                store.Write(0, new byte[write]);
            }

            memory.Faults.FlipProgramData(1 + (seed % 3));
            BlockStore.Mount(memory);
            memory.Faults.CancelFlips();
            BlockStore.Repair(memory);
            Assert.Equal(new byte[writes], BlockStore.Mount(memory).Read(0));
        }
    }

    /// <summary>Flips each address bit of each read of a job in turn. The job may throw only a fault of the wire.</summary>
    private static void FlipEachRead(SimulatedMemory image, Action<SimulatedMemory> job, Action<SimulatedMemory> check)
    {
        SimulatedMemory clean = image.Clone();
        job(clean);
        for (int read = 1; read <= Math.Min(clean.Reads, 120); read++)
        {
            for (int bit = 3; bit < 16; bit++)
            {
                SimulatedMemory copy = image.Clone();
                copy.Faults.FlipReadAddress(read, bit);
                Exception e = Record.Exception(() => job(copy));
                Assert.True(e is null or (FlashException and not StorageException), $"Read {read}, bit {bit}: {e}");
                copy.Faults.CancelFlips();
                check(copy);
            }
        }
    }

    /// <summary>Reads an erase back once, as the driver does on some chips.</summary>
    private sealed class Verifying(SimulatedMemory cells) : Relay(cells)
    {
        public override void Erase(int address, int length)
        {
            base.Erase(address, length);
            byte[] bytes = new byte[length];
            Read(address, bytes, 0, length);
            Comparison.Require(address, null, 0, bytes, 0, length);
        }
    }
}
