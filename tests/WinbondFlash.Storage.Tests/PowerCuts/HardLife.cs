using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <summary>
/// Takes a <see cref="Subject"/> through random operations and cuts, most of them in rows that strike one recovery
/// after another. Between the cuts, calls may meet a burst of bad reads, a dip of the supply or a flipped bit on the way to
/// the chip, and a boot may have steady noise. The seed decides everything.
/// </summary>
internal sealed class HardLife(Subject subject, Board board, int seed)
{
    private const int CallsPerFault = 6;
    private const int BootsPerNoise = 16;
    private const int PageSize = 256;

    private static readonly double[] Noises = [1e-5, 1e-4, 1e-3];

    private static readonly int[] BurstLengths = [1, 1, 1, 2, 3, 4, 8, 30, 100, 400];
    private static readonly ReadFault[] ReadFaults = Enum.GetValues<ReadFault>();

    private readonly Random _random = new(seed);
    private IFlashMemory _region;
    private int _firstBadRead;

    // The bytes that a program with a flipped bit may overwrite in this call, and may have overwritten since the last repair.
    private int _atRisk;
    private int _overwritten;

    public bool HasBadReads { get; init; }

    /// <summary>It needs a chip, as only the driver can see a reset.</summary>
    public bool HasDips { get; init; }

    /// <summary>Steady noise, and flipped address bits of reads.</summary>
    public bool HasNoise { get; init; }

    /// <summary>Flipped bits in the address or the data of programs. Each is followed by a repair, at the next failure or cut.</summary>
    public bool HasFlippedPrograms { get; init; }

    public int NoisyBoots { get; private set; }

    public int Flips { get; private set; }

    public int Bursts { get; private set; }

    public int Dips { get; private set; }

    /// <summary>Throws where a promise is broken.</summary>
    public void Live(int cuts)
    {
        board.Cells.Faults.Seed = seed;
        for (int cut = 0; cut < cuts; cut++)
        {
            CutRunner.Explain($"{subject}, seed {seed}, cut number {cut}", LiveUntilCut);
        }

        CutRunner.Explain($"{subject}, seed {seed}, at the end", () =>
        {
            Boot();
            RepairIfOverwritten();
            CutRunner.Work(subject, _region, 0, _random);
        });
    }

    private void Boot()
    {
        board.Cells.Faults.ReadNoise = 0;
        _region = board.Boot();
    }

    private void LiveUntilCut()
    {
        Boot();
        if (_random.Next(8) == 0 && _overwritten == 0)
        {
            subject.VerifyReadOnly(_region);
        }

        // Only a writer that has gone on for a while works in the background.
        int longest = _random.Next(4) > 0 ? 12 : board.Chip is null ? 120 : 300;
        int operation = 1 + _random.Next(longest);

        // A mount that writes nothing more must be as final as one that goes on.
        while (!CutRunner.IsCut(board.Cells, operation, () => Work(_random.Next(3) == 0 ? 0 : int.MaxValue)))
        {
            Boot();
        }
    }

    private void Work(int steps)
    {
        subject.Close();
        if (HasNoise && _random.Next(BootsPerNoise) == 0)
        {
            board.Cells.Faults.ReadNoise = Pick(Noises);
            NoisyBoots++;
        }

        Recover();
        for (int step = 0; step < steps; step++)
        {
            if (!Try(() => subject.Step(_region, _random)))
            {
                Recover();
            }

            board.Idle(board.Chip is null || _random.Next(2) == 0 ? 0 : _random.Next(40_000));
        }
    }

    /// <summary>The instance itself has to recover from a call that threw, unless that call was to make it.</summary>
    private void Recover()
    {
        for (bool isFirst = true; isFirst || !subject.IsOpen; isFirst = false)
        {
            RepairIfOverwritten();
            _ = subject.IsOpen || Try(() => subject.Open(_region));
        }

        // Reading everything loads everything, so some writes have to come without it.
        bool isVerified = !subject.IsUndecided && _random.Next(4) == 0;
        while (!isVerified)
        {
            isVerified = RepairIfOverwritten() || Try(subject.Verify, mayFlipPrograms: false);
        }
    }

    private bool RepairIfOverwritten()
    {
        if (_overwritten == 0)
        {
            return false;
        }

        board.Cells.Faults.ReadNoise = 0;
        subject.Repair(_region, _overwritten);
        _overwritten = 0;
        return true;
    }

    private bool Try(Action call, bool mayFlipPrograms = true)
    {
        FlashFaults faults = board.Cells.Faults;
        bool isNoisy = faults.ReadNoise > 0;
        bool isTroubled = (HasBadReads || HasDips) && _random.Next(CallsPerFault) == 0 && !isNoisy && _overwritten == 0;
        bool flips = isTroubled && TryFlip(mayFlipPrograms);
        if (isTroubled && !flips)
        {
            MakeTrouble();
        }

        long reads = board.Cells.Reads;
        try
        {
            call();
            return true;
        }
        catch (Exception e) when ((isTroubled || isNoisy || _overwritten > 0) && MayThrow(e))
        {
            // Under noise every call may throw, so the wire is mended at some time.
            faults.ReadNoise = isNoisy && _random.Next(3) == 0 ? 0 : faults.ReadNoise;
            return false;
        }
        finally
        {
            Bursts += _firstBadRead > 0 && board.Cells.Reads - reads >= _firstBadRead ? 1 : 0;
            Dips += isTroubled && !flips && _firstBadRead == 0 && !board.Chip.IsDipPending && !faults.IsDipPending ? 1 : 0;
            Flips += flips && !faults.IsFlipPending ? 1 : 0;
            _overwritten += faults.IsFlipPending ? 0 : _atRisk;
            (_firstBadRead, _atRisk) = (0, 0);
            faults.CancelBurst();
            faults.CancelDip();
            faults.CancelFlips();
            faults.UnstableBits = true;
            board.Chip?.CancelDip();
        }
    }

    private bool TryFlip(bool mayFlipPrograms)
    {
        int kind = HasNoise || HasFlippedPrograms ? _random.Next(24) : int.MaxValue;
        int bit = kind < 6 ? _random.Next(int.Log2(subject.RegionSize)) : 0;
        FlashFaults faults = board.Cells.Faults;
        if (kind < 4 && HasNoise)
        {
            faults.FlipReadAddress(1 + _random.Next(_random.Next(3) == 0 ? 100 : 8), bit);
        }
        else if (kind is 4 or 5 && HasFlippedPrograms && mayFlipPrograms)
        {
            // A cut in that very program would leave damage that comes and goes, which the model cannot count.
            faults.UnstableBits = false;
            int program = 1 + _random.Next(_random.Next(3) == 0 ? 12 : 3);
            _atRisk = kind == 4 && subject.BearsStrayPrograms ? PageSize : 1;
            if (_atRisk == PageSize)
            {
                faults.FlipProgramAddress(program, bit);
            }
            else
            {
                faults.FlipProgramData(program);
            }
        }

        return faults.IsFlipPending;
    }

    private void MakeTrouble()
    {
        int when = 1 + _random.Next(_random.Next(3) == 0 ? 100 : 8);
        if (HasBadReads && (!HasDips || _random.Next(2) == 0))
        {
            _firstBadRead = when;
            board.Cells.Faults.SpoilReads(when, Pick(BurstLengths), Pick(ReadFaults));
        }
        else if (_random.Next(2) == 0)
        {
            board.Chip.DipSupplyBefore(1 + _random.Next(4 * when));
        }
        else
        {
            board.Cells.Faults.DipSupplyAt(1 + (when / 4));
        }
    }

    /// <summary>Only a region that is overwritten, or in which no header could be read, may be misjudged, and never as worn out.</summary>
    private bool MayThrow(Exception e) => e is StorageException storage
        ? (!subject.IsOpen || _overwritten + _atRisk > 0) && storage.Error != StorageError.WornOut
        : e is FlashException and not FlashProtectedException;

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];
}
