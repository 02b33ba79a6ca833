using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <summary>A store or a log together with a plain model of what it must hold. It throws where the two part.</summary>
internal abstract class Subject(int regionSize)
{
    public int RegionSize => regionSize;

    public int Formats { get; protected set; }

    /// <summary>False until an <see cref="Open"/> or a format has returned.</summary>
    public bool IsOpen { get; protected set; }

    /// <summary>An operation was interrupted, and nothing has shown yet whether it counts.</summary>
    public abstract bool IsUndecided { get; }

    /// <summary>
    /// Whether a stray program may cost only what it overwrote. Just after a format that was cut, it can also take the
    /// only header that tells of that format.
    /// </summary>
    public abstract bool BearsStrayPrograms { get; }

    /// <summary>A program has gone wrong on its way to the chip, so some damage may be left.</summary>
    public bool HasBeenRepaired { get; protected set; }

    public void Close() => IsOpen = false;

    public abstract WearReport GetWear();

    public abstract CheckReport Check();

    /// <summary>Throws if anything is retired or damaged, which no fault but wear may cause.</summary>
    public void RequireHealth()
    {
        Require(GetWear().RetiredCount == 0, $"{this}: a healthy segment was retired.");
        Require(HasBeenRepaired || Check().DamageCount == 0, $"{this}: {Check().Findings.FirstOrDefault()}");
    }

    /// <summary>Mounts or formats, without looking at the content.</summary>
    public abstract void Open(IFlashMemory memory);

    /// <summary>
    /// Does one random operation. If that is cut, the model allows both outcomes until the next <see cref="Verify"/>.
    /// </summary>
    public abstract void Step(IFlashMemory memory, Random random);

    /// <summary>
    /// Compares everything with the model, and holds the model to what an interrupted operation turned out as.
    /// </summary>
    public abstract void Verify();

    /// <summary>Compares a read-only mount with the model, which stays open to both outcomes.</summary>
    public abstract void VerifyReadOnly(IFlashMemory memory);

    /// <summary>
    /// Repairs and opens after so many bytes in a row may have been overwritten. It holds the losses to what those can
    /// have held, and takes them into the model.
    /// </summary>
    public abstract void Repair(IFlashMemory memory, int overwritten);

    /// <summary>A copy of the model, to be opened anew.</summary>
    public abstract Subject Fork();

    protected static bool OneIn(int count, Random random) => count > 0 && random.Next(count) == 0;

    protected static void Require(bool condition, string broken)
    {
        if (!condition)
        {
            throw new InvalidDataException(broken);
        }
    }

    /// <summary>Data with few 0 bits is the most likely to be torn into something that looks blank or whole.</summary>
    protected static byte[] NewData(Random random, int length)
    {
        byte[] data = new byte[length];
        int kind = random.Next(4);
        if (kind < 2)
        {
            random.NextBytes(data);
        }
        else if (kind == 2)
        {
            Array.Fill(data, byte.MaxValue);
        }

        if (length > 0)
        {
            data[random.Next(length)] = (byte)random.Next(256);
        }

        return data;
    }
}
