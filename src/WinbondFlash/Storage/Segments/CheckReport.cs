using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a walk through a whole store or log found.</summary>
    public sealed class CheckReport
    {
        private const int MostFindings = 100;

        private int _intact;
        private int _count;
        private string[] _findings = new string[0];

        internal CheckReport()
        {
        }

        /// <summary>How many blocks or records were read and found intact.</summary>
        public int IntactCount => _intact;

        /// <summary>
        /// How many faults were found, in data and in bookkeeping that has a second copy. 0 means that all is well.
        /// </summary>
        public int DamageCount => _count;

        /// <summary>A sentence for each of the first 100 faults.</summary>
        public string[] Findings => _findings;

        /// <summary>Begins a report with what is wrong in a ring's headers.</summary>
        internal static CheckReport OfHeaders(Region region, RingState ring, SegmentFronts fronts)
        {
            var report = new CheckReport();
            for (int segment = 0; segment < ring.Count; segment++)
            {
                if (fronts.IsDamaged(segment, ring))
                {
                    report.AddIndex(region.StartOf(segment));
                }
            }

            return report;
        }

        internal void CountIntact() => _intact++;

        internal void Add(string finding)
        {
            _count++;
            if (_count <= MostFindings)
            {
                string[] earlier = _findings;
                _findings = new string[_count];
                Array.Copy(earlier, _findings, earlier.Length);
                _findings[earlier.Length] = finding;
            }
        }

        /// <summary>Adds the report of a part, with a heading before each of its findings.</summary>
        internal void AddAll(string heading, CheckReport part)
        {
            foreach (string finding in part._findings)
            {
                Add(heading + finding);
            }

            _count += part._count - part._findings.Length;
            _intact += part._intact;
        }

        internal void AddIndex(int address) =>
            Add("The index of the segment at " + Check.Hex(address) + " is damaged.");
    }
}
