using System.Runtime.InteropServices;

namespace WinbondFlash.Cli;

/// <summary>A value at a time in ticks, or at a record's number.</summary>
internal readonly record struct Sample(long X, double Y);

/// <summary>
/// One field's values for a plot, in bounded memory. The X axis is cut into buckets, which double in width when there
/// are too many. Each keeps its lowest and its highest value, so that no peak is lost.
/// </summary>
internal sealed class Trace
{
    private const int MostBuckets = 2000;

    // A pause is a gap if it lasts this many usual intervals, and is wide enough to see.
    private const int GapIntervals = 5;
    private const int GapsAcross = 400;

    // The range of an axis overflows beyond this.
    private const double Largest = 1e300;

    private readonly Dictionary<long, Bucket> _buckets = [];
    private readonly List<Bucket> _narrow = [];
    private int _shift;

    /// <summary>How many values were NaN, infinite or too large to draw.</summary>
    public long Undrawn { get; private set; }

    /// <summary>Samples may come in any order.</summary>
    public void Add(Sample sample)
    {
        bool isDrawn = Math.Abs(sample.Y) <= Largest;
        Undrawn += isDrawn ? 0 : 1;
        Put(new(sample.X, sample.X, isDrawn ? sample : null, isDrawn ? sample : null));
        while (_buckets.Count > MostBuckets)
        {
            _narrow.AddRange(_buckets.Values);
            _buckets.Clear();
            _shift++;
            _narrow.ForEach(Put);
            _narrow.Clear();
        }
    }

    /// <summary>The lines to draw, from left to right. A gap or an undrawn value ends a line.</summary>
    public List<List<Sample>> Lines()
    {
        Bucket[] buckets = [.. _buckets.Values.OrderBy(bucket => bucket.First)];
        long[] pauses = [.. buckets.Zip(buckets.Skip(1), (before, after) => after.First - before.Last)];
        double longest = pauses.Length == 0 ? 0 : Math.Max(
            (double)GapIntervals * pauses.Order().ElementAt((pauses.Length - 1) / 2),
            (buckets[^1].Last - buckets[0].First) / GapsAcross);
        List<List<Sample>> lines = [];
        for (int i = 0; i < buckets.Length; i++)
        {
            if (buckets[i] is { Low: { } low, High: { } high })
            {
                if (i == 0 || buckets[i - 1].Low is null || pauses[i - 1] > longest)
                {
                    lines.Add([]);
                }

                lines[^1].AddRange(low == high ? [low] : low.X <= high.X ? [low, high] : [high, low]);
            }
        }

        return lines;
    }

    private void Put(Bucket bucket)
    {
        ref Bucket place =
            ref CollectionsMarshal.GetValueRefOrAddDefault(_buckets, bucket.First >> _shift, out bool exists);
        place = !exists ? bucket : new(
            Math.Min(place.First, bucket.First),
            Math.Max(place.Last, bucket.Last),
            place.Low is null || bucket.Low?.Y < place.Low?.Y ? bucket.Low : place.Low,
            place.High is null || bucket.High?.Y > place.High?.Y ? bucket.High : place.High);
    }

    private readonly record struct Bucket(long First, long Last, Sample? Low, Sample? High);
}
