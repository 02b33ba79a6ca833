using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>The supply dips before each frame of a call in turn: the chip is reset, and the host runs on.</summary>
public class DipTests
{
    private const int Window = 72 * KiB;

    // Longer than any part's tPUW, so that the chip takes a write enable at once.
    private const int Stall = 12_000;

    private static readonly byte[] Old = RandomBytes(Window, seed: 5);
    private static readonly byte[] Data = RandomBytes(300, seed: 6);

    // Each makes its change at an origin, and then the same change to a copy of the window there.
    private static readonly Dictionary<string, (Action<SpiFlash, int> Call, Action<byte[]> Model)> ArrayCalls = new()
    {
        ["program"] = ((flash, at) => flash.Program(at + 100, Data, 0, 300), Programmed),
        ["background program"] = (ProgramInBackground, Programmed),
        ["erase"] = (
            (flash, at) => flash.Erase(at + (28 * KiB), 36 * KiB),
            cells => Erased(cells, 28 * KiB, 36 * KiB)),
        ["write"] = ((flash, at) => flash.Write(at + 3700, Data, 0, 300), cells => Data.CopyTo(cells, 3700)),
        ["program inside a background erase"] = (ProgramInsideErase, ErasedAndProgrammed),
        ["read"] = (ReadLastSector, cells => Erased(cells, 0, length: 0)),
    };

    private static readonly Dictionary<string, RegisterCall> RegisterCalls = new()
    {
        ["stored status"] = new(
            FlashFeatures.RangeProtection,
            (flash, die) => flash.WriteStatusField("BP", 1, die: die),
            (_, die, _) => (die.StatusRegister1 & 0x7C) == 4),
        ["security program"] = new(
            FlashFeatures.SecurityRegisters,
            (flash, die) => flash.SecurityRegisters.Program(2, 3, Data, 0, 9, die),
            (flash, _, die) => SecurityByte(flash, 2, 11, die) == Data[8]),
        ["security erase"] = new(
            FlashFeatures.SecurityRegisters,
            (flash, die) => flash.SecurityRegisters.Erase(1, die),
            (flash, _, die) => SecurityByte(flash, 1, 0, die) == 0xFF),
        ["security lock"] = new(
            FlashFeatures.SecurityRegisters,
            (flash, die) => flash.SecurityRegisters.LockPermanently(1, die),
            (_, die, _) => (die.StatusRegister2 & 8) != 0),

        // A dip after the last frame that matters undoes these, as it must.
        ["volatile status"] = new(
            FlashFeatures.VolatileStatus,
            (flash, die) => flash.WriteStatusField("BP", 1, Persistence.Volatile, die),
            (_, _, _) => true),
        ["lock-down"] = new(
            FlashFeatures.RangeProtection,
            (flash, die) => flash.Protection.LockDownPossiblyPermanently(die),
            (_, _, _) => true),
    };

    /// <summary>Part, lanes (0 for a SpiDevice), the MiB where the change goes, and the state that the chip is kept in.</summary>
    public static TheoryData<string, int, int, string> Places => new()
    {
        { "W25Q40CL", 0, 0, "" },
        { "W25Q40CL", 4, 0, "continuous read" },
        { "W25Q80JV", 1, 0, "" },
        { "W25Q64BV", 0, 1, "" },
        { "W25Q64BV", 4, 1, "" },
        { "W25Q256FV", 0, 17, "" },
        { "W25Q256FV", 1, 1, "4-byte mode" },
        { "W25Q256FV", 1, 1, "3-byte mode with ADP" },
        { "W25Q256FV", 2, 1, "extended address" },
        { "W25Q256FV", 4, 17, "QPI" },
        { "W25M512JV", 0, 33, "" },
        { "W25M512JV", 4, 49, "" },
        { "W25M512JV", 1, 49, "4-byte mode" },
    };

    [Theory]
    [MemberData(nameof(Places))]
    public void A_change_to_the_array_reaches_the_right_address_and_is_finished_or_reported(string part, int lanes, int mebibyte, string state)
    {
        int origin = mebibyte * MiB;
        foreach ((string name, (Action<SpiFlash, int> call, Action<byte[]> model)) in ArrayCalls)
        {
            byte[] expected = [.. Old];
            model(expected);
            DipBeforeEachFrame(part, lanes, state, name, (rig, run) =>
            {
                int[] twins = [.. Enumerable.Range(0, 4).Select(i => (origin % (16 * MiB)) + (i * 16 * MiB)).Where(at => at < rig.Chip.Memory.Capacity && at != origin)];
                rig.Poke(origin, Old);
                Array.ForEach(twins, at => rig.Poke(at + Window - 16, new byte[16]));
                rig.Filter = frame => IsHarmless(rig.Chip, frame, origin);

                bool returned = run(flash => call(flash, origin));

                byte[] cells = rig.Peek(origin, Window);
                if (returned)
                {
                    AssertSame(expected, cells);
                    AssertSame(expected, rig.Peek(origin, Window));
                }

                // Even a call that threw has kept every byte that it was not asked to change.
                Assert.All(new[] { 0..100, 400..3700, 4000..(8 * KiB), (64 * KiB)..Window }, kept => AssertSame(Old.AsSpan(kept), cells.AsSpan(kept)));
                Assert.All(twins, at => Assert.True(rig.Peek(at, Window).AsSpan(..^16).IndexOfAnyExcept(byte.MaxValue) < 0));
                Assert.All(twins, at => Assert.Equal(0, Enumerable.Range(at / 4096, Window / 4096).Sum(rig.Chip.Memory.GetEraseCount)));
            });
        }
    }

    [Theory]
    [InlineData("W25Q40CL", 0, "")]
    [InlineData("W25Q80JV", 1, "")]
    [InlineData("W25Q64BV", 4, "")]
    [InlineData("W25Q256FV", 1, "4-byte mode")]
    [InlineData("W25Q256FV", 4, "QPI")]
    [InlineData("W25M512JV", 1, "")]
    [InlineData("W25M512JV", 1, "4-byte mode")]
    public void A_change_to_the_last_dies_registers_reaches_no_other_die(string part, int lanes, string state)
    {
        foreach ((string name, var change) in RegisterCalls)
        {
            DipBeforeEachFrame(part, lanes, state, name, (rig, run) =>
            {
                SpiFlash flash = rig.Flash;
                int last = flash.DieCount - 1;
                if (!flash.Supports(change.Needs))
                {
                    return;
                }

                for (int die = 0; die <= last && flash.Supports(FlashFeatures.SecurityRegisters); die++)
                {
                    flash.SecurityRegisters.Program(1, 0, [0x11], 0, 1, die);
                }

                bool returned = run(_ => change.Call(flash, last));

                Assert.True(!returned || change.Shows(flash, rig.Chip.GetDie(last), last));
                if (last > 0)
                {
                    Assert.Equal((0, 0), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
                    Assert.Equal((0x11, 0xFF), (SecurityByte(flash, 1, 0, 0), SecurityByte(flash, 2, 11, 0)));
                }
            });
        }
    }

    [Fact]
    public void A_chip_erase_and_block_locks_of_die_1_leave_die_0_alone()
    {
        DipBeforeEachFrame("W25M512JV", 1, "", "unlock", (rig, run) =>
        {
            rig.Flash.WriteStatusField("WPS", 1, die: 0);
            rig.Flash.WriteStatusField("WPS", 1, die: 1);
            run(flash => flash.Protection.UnlockBlocks(49 * MiB, 128 * KiB));
            Assert.All([MiB, 17 * MiB], at => Assert.True(rig.Die.IsProtected(at)));
            Assert.True(rig.Chip.GetDie(1).IsProtected(MiB));
        });
        DipBeforeEachFrame("W25Q40CL", 1, "", "chip erase", (rig, run) =>
        {
            rig.Chip.TimeScale = 0.002;
            rig.Poke(400 * KiB, Old);
            Assert.True(!run(flash => flash.EraseChip()) || rig.Peek(400 * KiB, Window).All(b => b == 0xFF));
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Stall)]
    public void A_dip_while_opening_never_leaves_one_dies_mode_taken_for_the_others(int stall)
    {
        for (int frame = 1; ; frame++)
        {
            using var rig = new Rig("W25M512JV") { ExpectViolations = true };
            rig.Chip.GetDie(1).PresetStatusRegisters(0, 0, 0x62);
            rig.Chip.DipSupplyBefore(frame, stall);
            using SpiFlash flash = SpiFlash.Detect(rig.Chip.CreateBus(), rig.Options);
            if (rig.Chip.IsDipPending)
            {
                Assert.True(frame > 20);
                return;
            }

            flash.Program(33 * MiB, Data, 0, 8);
            flash.Program(MiB, Data, 8, 8);
            AssertSame(Data.AsSpan(0, 16), [.. rig.Peek(33 * MiB, 8), .. rig.Peek(MiB, 8)]);
        }
    }

    [Fact]
    public void A_supply_that_dips_in_every_erase_is_reported()
    {
        using var rig = new Rig("W25Q80JV") { ExpectViolations = true };
        SpiFlash flash = rig.Flash;
        rig.Filter = frame =>
        {
            if (frame.Header[0] == 0x20)
            {
                rig.Chip.DipSupplyBefore(5);
            }

            return true;
        };
        Assert.Contains("supply", Assert.Throws<FlashException>(() => flash.Erase(0, 4096)).Message);
    }

    /// <summary>
    /// Gives a test a chip, and a way to run a call with a dip in it. A call may throw only if the host was stalled:
    /// otherwise the reset can be seen, and the driver must recover and finish.
    /// </summary>
    private static void DipBeforeEachFrame(string part, int lanes, string state, string name, Action<Rig, Func<Action<SpiFlash>, bool>> test)
    {
        foreach (int stall in new[] { 0, Stall })
        {
            bool hasDipped = true;
            for (int frame = 1; hasDipped; frame++)
            {
                hasDipped = false;
                try
                {
                    using Rig rig = Prepare(part, lanes, state, stall, seed: frame);
                    test(rig, call =>
                    {
                        rig.Chip.DipSupplyBefore(frame, stall);
                        Exception thrown = Record.Exception(() => call(rig.Flash));
                        hasDipped = !rig.Chip.IsDipPending;
                        rig.Chip.CancelDip();
                        Assert.True(thrown == null || (thrown is FlashException && stall > 0 && hasDipped), thrown?.ToString());
                        return thrown == null;
                    });
                }
                catch (Exception e)
                {
                    Assert.Fail($"{name}, dip before frame {frame}, stall {stall}: {e.Message}");
                }
            }
        }
    }

    private static Rig Prepare(string part, int lanes, string state, int stall, int seed)
    {
        var rig = new Rig(part, Math.Max(lanes, 1)) { ExpectViolations = true, UsesSpiDevice = lanes == 0 };
        rig.Chip.TimeScale = 0.004;
        rig.Chip.Memory.Faults.Seed = seed;
        rig.Chip.Readings.BrokenReadRulesGiveWrongData = part != "W25Q64BV";

        // After a stall only reading back shows a tear, and an unstable bit can pass that.
        rig.Chip.Memory.Faults.UnstableBits = stall == 0;
        if (state == "3-byte mode with ADP")
        {
            rig.Die.PresetStatusRegisters(0, 0, 0x62);
        }

        FlashModes modes = rig.Flash.Modes;
        Action keep = state switch
        {
            "4-byte mode" => () => modes.SetFourByteMode(true),
            "3-byte mode with ADP" => () => modes.SetFourByteMode(false),
            "extended address" => () => modes.WriteExtendedAddress(1),
            "QPI" => () => modes.EnterQpi(),
            "continuous read" => () => modes.ContinuousRead = true,
            _ => rig.Flash.Wake,
        };
        keep();
        return rig;
    }

    /// <summary>Works out from the chip's own state where a program or erase would land, and fails if outside the window.</summary>
    private static bool IsHarmless(SimulatedChip chip, FlashFrame frame, int origin)
    {
        SimulatedDie die = chip.GetDie(chip.ActiveDie);
        bool hasFourBytes = frame.Header[0] is 0x12 or 0x34 or 0x21 or 0xDC;
        bool changes = hasFourBytes || frame.Header[0] is 0x02 or 0x32 or 0x20 or 0x52 or 0xD8;
        if (changes && frame.HeaderLength > 1 && !frame.IsRead && (die.StatusRegister1 & 2) != 0)
        {
            int bytes = hasFourBytes || die.IsFourByteMode ? 4 : 3;
            int address = frame.Header[1..(1 + bytes)].Aggregate(bytes == 3 ? die.ExtendedAddress : 0, (sum, b) => (sum << 8) | b);
            Assert.Equal(1 + bytes, frame.HeaderLength);
            Assert.InRange(address + (chip.ActiveDie * 32 * MiB), origin, origin + Window - 1);
        }

        return true;
    }

    private static void ProgramInBackground(SpiFlash flash, int origin)
    {
        flash.BeginProgram(origin + 100, Data, 0, 300);
        ReadLastSector(flash, origin);
        flash.WaitUntilIdle();
    }

    private static void ProgramInsideErase(SpiFlash flash, int origin)
    {
        flash.BeginErase(origin + (8 * KiB), 4 * KiB);
        flash.Program(origin + 100, Data, 0, 300);
        ReadLastSector(flash, origin);
        flash.WaitUntilIdle();
    }

    private static void ErasedAndProgrammed(byte[] cells)
    {
        Erased(cells, 8 * KiB, 4 * KiB);
        Programmed(cells);
    }

    private static void ReadLastSector(SpiFlash flash, int origin)
    {
        var bytes = new byte[40];
        for (int i = 0; i < 2; i++)
        {
            flash.Read(origin + Window - 40, bytes, 0, 40);
            AssertSame(Old.AsSpan(^40), bytes);
        }
    }

    private static int SecurityByte(SpiFlash flash, int register, int position, int die)
    {
        var value = new byte[1];
        flash.SecurityRegisters.Read(register, position, value, 0, 1, die);
        return value[0];
    }

    private static void Erased(byte[] cells, int start, int length) => Array.Fill(cells, byte.MaxValue, start, length);

    private static void Programmed(byte[] cells)
    {
        for (int i = 0; i < Data.Length; i++)
        {
            cells[100 + i] &= Data[i];
        }
    }

    /// <summary>A change to a die, and whether the simulated die then shows it.</summary>
    private sealed record RegisterCall(
        FlashFeatures Needs, Action<SpiFlash, int> Call, Func<SpiFlash, SimulatedDie, int, bool> Shows);
}
