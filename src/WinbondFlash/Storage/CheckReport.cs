using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a walk through a whole store or log found.</summary>
    public sealed class CheckReport
    {
        private const int MostFindings = 100;

        internal CheckReport()
        {
        }

        /// <summary>How many blocks or records were read and found intact.</summary>
        public int IntactCount { get; internal set; }

        /// <summary>How many faults were found, in data and in bookkeeping that has a second copy. 0 means that all is well.</summary>
        public int DamageCount { get; private set; }

        /// <summary>A sentence for each of the first 100 faults.</summary>
        public string[] Findings { get; private set; } = new string[0];

        internal void Add(string finding)
        {
            if (++DamageCount <= MostFindings)
            {
                string[] findings = new string[DamageCount];
                Array.Copy(Findings, findings, DamageCount - 1);
                findings[DamageCount - 1] = finding;
                Findings = findings;
            }
        }
    }
}
