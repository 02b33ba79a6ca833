using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Tests.Releases;

/// <summary>A use of an open chip. It has succeeded if it throws nothing and finds its result right.</summary>
internal delegate bool Call(SpiFlash flash, SimulatedChip chip);

/// <summary>Programs that use nothing newer than release 1.0.0, so that this file also compiles against that.</summary>
internal static class CallsOfRelease10
{
    private const int KiB = 1024;
    private const int Block = 64 * KiB;

    private static readonly byte[] Data = [.. Enumerable.Range(0, 600).Select(i => (byte)(1 + (i % 251)))];

    public static Call[] All =>
    [
        Read, Program, EraseFirstSector, EraseLaterSector, EraseBlock, EraseChip, WriteInFirstBlock, WriteAtEnd,
        ProgramDuringErase, ReadDuringProgram, SuspendAndResume, Protect, ClearProtection, WriteVolatile, ReadRegister3,
        WriteRegister3, LockBlocks, SecurityRegister, UniqueId, PowerDown, Reset, StoreInFirstBlock, SteadyLog, SuspendBesideLog,
    ];

    public static bool Succeeds(Call call, string model)
    {
        SimulatedChip chip = ChipModels.Create(model);
        try
        {
            using SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), new SpiFlashOptions { Clock = chip.Clock });
            return call(flash, chip);
        }
        catch (Exception e) when (e is IOException or NotSupportedException or InvalidOperationException or ArgumentException)
        {
            return false;
        }
    }

    private static bool Read(SpiFlash flash, SimulatedChip chip)
    {
        chip.Memory.Poke(100, Data, 0, Data.Length);
        flash.Verify(100, Data, 0, Data.Length);
        return flash.Capacity == chip.Memory.Capacity;
    }

    private static bool Program(SpiFlash flash, SimulatedChip chip)
    {
        flash.Program(100, Data, 0, Data.Length);
        return Holds(chip, 100, Data);
    }

    private static bool EraseFirstSector(SpiFlash flash, SimulatedChip chip) => Erases(chip, 0, 4 * KiB, flash.Erase);

    private static bool EraseLaterSector(SpiFlash flash, SimulatedChip chip) => Erases(chip, Block, 4 * KiB, flash.Erase);

    private static bool EraseBlock(SpiFlash flash, SimulatedChip chip) => Erases(chip, Block, Block, flash.Erase);

    private static bool EraseChip(SpiFlash flash, SimulatedChip chip)
    {
        chip.SkipWaits = true;
        chip.Memory.Poke(0, [0], 0, 1);
        flash.EraseChip();
        return Holds(chip, 0, [0xFF]);
    }

    private static bool WriteInFirstBlock(SpiFlash flash, SimulatedChip chip) => Overwrites(flash, chip, 4000);

    private static bool WriteAtEnd(SpiFlash flash, SimulatedChip chip) => Overwrites(flash, chip, flash.Capacity - 700);

    private static bool ProgramDuringErase(SpiFlash flash, SimulatedChip chip) => Erases(chip, Block, Block, (address, length) =>
    {
        flash.BeginErase(address, length);
        flash.Program(100, Data, 0, Data.Length);
        flash.WaitUntilIdle();
    }) && Holds(chip, 100, Data);

    private static bool ReadDuringProgram(SpiFlash flash, SimulatedChip chip)
    {
        chip.TimeScale = 1;
        flash.BeginProgram(0, Data, 0, Data.Length);
        flash.Read(Block, new byte[1], 0, 1);
        flash.WaitUntilIdle();
        return Holds(chip, 0, Data);
    }

    private static bool SuspendAndResume(SpiFlash flash, SimulatedChip chip) => Erases(chip, Block, Block, (address, length) =>
    {
        flash.BeginErase(address, length);
        flash.Suspend();
        flash.Resume();
        flash.WaitUntilIdle();
    });

    private static bool Protect(SpiFlash flash, SimulatedChip chip)
    {
        SimulatedDie die = chip.GetDie();
        byte register2 = die.StatusRegister2;
        flash.Protection.Protect(0, 4 * Block);
        return die.IsProtected(0) && !die.IsProtected(4 * Block) && die.StatusRegister2 == register2;
    }

    private static bool ClearProtection(SpiFlash flash, SimulatedChip chip)
    {
        SimulatedDie die = chip.GetDie();
        byte register2 = die.StatusRegister2;
        die.PresetStatusRegisters(0x0C, register2, die.StatusRegister3);
        flash.Protection.Clear();
        return !die.IsProtected((flash.Capacity / flash.DieCount) - 1) && die.StatusRegister2 == register2;
    }

    private static bool WriteVolatile(SpiFlash flash, SimulatedChip chip)
    {
        SimulatedDie die = chip.GetDie();
        byte register2 = die.StatusRegister2;
        flash.WriteStatusRegister1(flash.ReadStatusRegister1().WithBlockProtect(1), Persistence.Volatile);
        return (die.StatusRegister1, die.StatusRegister2) == (0x04, register2);
    }

    private static bool ReadRegister3(SpiFlash flash, SimulatedChip chip) =>
        flash.ReadStatusRegister3().Value == chip.GetDie().StatusRegister3;

    private static bool WriteRegister3(SpiFlash flash, SimulatedChip chip)
    {
        flash.WriteStatusRegister3(flash.ReadStatusRegister3().WithDriveStrength(DriveStrength.Percent50));
        return chip.GetDie().StatusRegister3 == 0x40;
    }

    private static bool LockBlocks(SpiFlash flash, SimulatedChip chip)
    {
        flash.WriteStatusRegister3(flash.ReadStatusRegister3().WithBlockLocks(true));
        flash.Protection.UnlockBlocks(Block, Block);
        return chip.GetDie().IsProtected(0) && !chip.GetDie().IsProtected(Block);
    }

    private static bool SecurityRegister(SpiFlash flash, SimulatedChip chip)
    {
        var bytes = new byte[16];
        flash.SecurityRegisters.Program(1, 0, Data, 0, 16);
        flash.SecurityRegisters.Read(1, 0, bytes, 0, 16);
        return bytes.SequenceEqual(Data.Take(16));
    }

    private static bool UniqueId(SpiFlash flash, SimulatedChip chip) => flash.ReadUniqueId() == (ulong)chip.GetDie().UniqueId;

    private static bool PowerDown(SpiFlash flash, SimulatedChip chip)
    {
        flash.PowerDown();
        return chip.GetDie().IsAsleep && Read(flash, chip);
    }

    private static bool Reset(SpiFlash flash, SimulatedChip chip)
    {
        flash.Reset();
        return chip.GetAcceptedCount(0x99) == 1;
    }

    private static bool StoreInFirstBlock(SpiFlash flash, SimulatedChip chip)
    {
        var region = new FlashPartition(flash, 0, Block);
        BlockStore store = BlockStore.Open(region, blockSize: 256, blockCount: 8);
        for (int i = 0; i < 300; i++)
        {
            store.Write(i % 8, Data, i, 256);
        }

        var block = new byte[256];
        return BlockStore.Mount(region).TryRead(299 % 8, block, 0, out _) && block.SequenceEqual(Data.Skip(299).Take(256))
            && store.GetWear().RetiredCount == 0;
    }

    private static bool SteadyLog(SpiFlash flash, SimulatedChip chip)
    {
        RecordLog log = Append(flash, records: 400, afterEach: () => { });
        return log.NextSequence - log.FirstSequence > 200 && log.GetWear().RetiredCount == 0;
    }

    private static bool SuspendBesideLog(SpiFlash flash, SimulatedChip chip)
    {
        bool hasHeld = false;
        Append(flash, records: 100, afterEach: () => hasHeld |= flash.Suspend());
        return !hasHeld && EraseFirstSector(flash, chip);
    }

    private static RecordLog Append(SpiFlash flash, int records, Action afterEach)
    {
        RecordLog log = RecordLog.Open(new FlashPartition(flash, Block, 2 * Block));
        for (int i = 0; i < records; i++)
        {
            log.Append(Data, 0, 400);
            afterEach();
        }

        return log;
    }

    private static bool Erases(SimulatedChip chip, int address, int length, Action<int, int> erase)
    {
        chip.Memory.Poke(address, new byte[length + 1], 0, length + 1);
        erase(address, length);
        return Holds(chip, address, [.. Enumerable.Repeat((byte)0xFF, length), 0]);
    }

    private static bool Overwrites(SpiFlash flash, SimulatedChip chip, int address)
    {
        chip.Memory.Poke(address - 1, new byte[Data.Length + 2], 0, Data.Length + 2);
        flash.Write(address, Data, 0, Data.Length);
        return Holds(chip, address - 1, [0, .. Data, 0]);
    }

    private static bool Holds(SimulatedChip chip, int address, byte[] expected)
    {
        var cells = new byte[expected.Length];
        chip.Memory.Peek(address, cells, 0, cells.Length);
        return cells.AsSpan().SequenceEqual(expected);
    }
}
