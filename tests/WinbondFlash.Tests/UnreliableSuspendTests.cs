using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Tests.Releases;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Chips with a Winbond ID that do less within a suspend than its datasheets say.</summary>
public class UnreliableSuspendTests
{
    private static readonly byte[] Data = RandomBytes(600);

    public static TheoryData<string, int> ModelsAndLanes => new()
    {
        { "W25Q128JV, SuspendDropsPrograms", 1 },
        { "W25Q128JV, SuspendDropsPrograms, DroppedWriteClearsWel", 4 },
        { "W25Q128JV, SuspendDropsWriteEnable", 1 },
        { "W25Q80DV, SuspendDropsPrograms, ReleaseInSuspendDropsResume", 1 },
        { "W25Q64BV, SuspendDropsPrograms, DroppedWriteClearsWel", 2 },
        { "W25Q64BV, SuspendDropsWriteEnable", 1 },
        { "W25Q256FV, SuspendDropsPrograms", 4 },
        { "W25M512JV, SuspendDropsPrograms, DroppedWriteClearsWel", 1 },
        { "W25M512JV, SuspendDropsWriteEnable", 1 },
    };

    [Theory]
    [MemberData(nameof(ModelsAndLanes))]
    public void A_dropped_program_is_done_after_the_erase_and_nothing_is_suspended_again(string model, int lanes)
    {
        SimulatedChip chip = ChipModels.Create(model);
        using SpiFlash flash = Open(chip, lanes);
        int start = flash.Capacity - (flash.Capacity / flash.DieCount);
        chip.Memory.Poke(start, new byte[8192], 0, 8192);

        foreach (int sector in new[] { start, start + 4096 })
        {
            flash.BeginErase(sector, 4096);
            flash.Program(sector + 8192, Data, 0, Data.Length);
            flash.WaitUntilIdle();
            flash.Verify(sector + 8192, Data, 0, Data.Length);
        }

        flash.Verify(start, Filled(8192, 0xFF), 0, 8192);
        Assert.Equal((1, 2, 0), (chip.GetAcceptedCount(0x75), chip.Memory.Erases, ((IFlashChip)flash).ResetCount));
        Assert.Empty(chip.Violations);
    }

    [Theory]
    [MemberData(nameof(ModelsAndLanes))]
    public void A_steady_log_and_a_steady_store_lose_nothing_and_retire_nothing(string model, int lanes)
    {
        foreach (bool isLog in new[] { true, false })
        {
            SimulatedChip chip = ChipModels.Create(model);
            using SpiFlash flash = Open(chip, lanes);

            // The end of a large chip needs the extended address as well.
            WriteSteadily(new FlashPartition(flash, flash.Capacity - (128 * KiB), 128 * KiB), isLog);

            Assert.NotEqual(0, chip.GetAcceptedCount(0x75));
            Assert.Empty(chip.Violations);
        }
    }

    [Theory]
    [InlineData("W25Q128JV, SuspendDropsPrograms")]
    [InlineData("W25Q128JV, SuspendDropsWriteEnable")]
    public void A_program_after_Suspend_lets_the_current_erase_finish_and_the_rest_stays_suspended(string model)
    {
        SimulatedChip chip = ChipModels.Create(model);
        using SpiFlash flash = Open(chip);
        flash.BeginErase(0, 8192);
        Assert.True(flash.Suspend());

        flash.Program(8192, Data, 0, Data.Length);

        flash.Verify(8192, Data, 0, Data.Length);
        Assert.Equal((true, 1), (flash.Poll(), chip.GetAcceptedCount(0x20)));
        flash.Resume();
        flash.WaitUntilIdle();
        Assert.Equal(2, chip.Memory.Erases);
    }

    [Fact]
    public void A_dropped_program_is_not_taken_for_protection()
    {
        SimulatedChip chip = ChipModels.Create("W25Q20CL, SuspendDropsPrograms");
        chip.GetDie().PresetStatusRegisters(0x04, 0, 0);
        using SpiFlash flash = Open(chip);
        flash.BeginErase(0, 4096);

        flash.Program(8192, Data, 0, Data.Length);

        flash.Verify(8192, Data, 0, Data.Length);
    }

    [Fact]
    public void A_dip_within_a_suspend_is_no_reason_to_stop_suspending()
    {
        SimulatedChip chip = ChipModels.Create("W25Q128JV");
        using SpiFlash flash = Open(chip);
        flash.BeginErase(0, 4096);
        flash.Suspend();
        chip.PowerCycle();

        flash.Program(8192, Data, 0, Data.Length);
        flash.Resume();
        flash.Verify(8192, Data, 0, Data.Length);

        Assert.Equal((2, 1), (chip.GetAcceptedCount(0x75), ((IFlashChip)flash).ResetCount));
    }

    [Fact]
    public void A_program_whose_suspend_shows_in_another_bit_is_finished()
    {
        SimulatedChip chip = ChipModels.Create("W25Q128JV, SuspendedProgramShowsInBit2");
        chip.TimeScale = 1;
        using SpiFlash flash = Open(chip);

        flash.BeginProgram(0, Data, 0, Data.Length);
        while (flash.Poll())
        {
            flash.Verify(8192, [0xFF], 0, 1);
        }

        flash.Verify(0, Data, 0, Data.Length);
        Assert.Equal(1, chip.GetAcceptedCount(0x75));
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void Opening_finishes_such_a_program_of_an_earlier_host()
    {
        using var rig = new Rig("W25Q128JV");
        rig.Chip.Readings.SuspendedProgramShowsInBit2 = rig.Chip.Readings.ReleaseInSuspendDropsResume = true;
        Array.ForEach(["06", "02 000000 5A", "75"], frame => rig.Raw(frame));

        Assert.Equal([0x5A], rig.Read(0, 1));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_background_erases_off_a_store_suspends_nothing_and_leaves_the_chip_idle(bool isLog)
    {
        SimulatedChip chip = ChipModels.Create("W25Q128JV");
        using SpiFlash flash = SpiFlash.Detect(chip.CreateBus(), new() { Clock = chip.Clock, StoresEraseInBackground = false });

        WriteSteadily(new FlashPartition(flash, 0, 128 * KiB), isLog, afterEach: () => Assert.False(chip.GetDie().IsBusy));

        Assert.Equal(0, chip.GetAcceptedCount(0x75));
    }

    private static SpiFlash Open(SimulatedChip chip, int lanes = 1)
    {
        chip.TimeScale = Math.Max(chip.TimeScale, 0.05);
        var options = new SpiFlashOptions { Clock = chip.Clock };
        return lanes == 1 ? SpiFlash.Detect(chip.CreateSpiDevice(), options) : SpiFlash.Detect(chip.CreateBus(lanes), options);
    }

    /// <summary>Writes twice the size of the region, and checks what a new mount finds.</summary>
    private static void WriteSteadily(FlashPartition region, bool isLog, Action afterEach = null)
    {
        const int Writes = 512;
        RecordLog log = isLog ? RecordLog.Open(region) : null;
        BlockStore store = isLog ? null : BlockStore.Open(region, blockSize: 512, blockCount: 16);
        for (int i = 0; i < Writes; i++)
        {
            log?.Append(Data, i % 16, 512);
            store?.Write(i % 16, Data, i % 16, 512);
            afterEach?.Invoke();
        }

        (CheckReport check, WearReport wear) = isLog
            ? (RecordLog.Mount(region).Check(), log.GetWear())
            : (BlockStore.Mount(region).Check(), store.GetWear());
        Assert.Equal((0, 0), (check.DamageCount, wear.RetiredCount));
        Assert.InRange(check.IntactCount, isLog ? 150 : 16, Writes);
    }
}
