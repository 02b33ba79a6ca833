using System.Collections;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>A bounded list of lines. It keeps the first ones, since the later ones tend to follow from them.</summary>
    internal sealed class Journal
    {
        private const int Limit = 100;

        private readonly ArrayList _lines = new ArrayList();
        private long _dropped;

        public string[] Lines
        {
            get
            {
                var lines = new string[_lines.Count + (_dropped > 0 ? 1 : 0)];
                for (int i = 0; i < lines.Length; i++)
                {
                    lines[i] = i < _lines.Count ? (string)_lines[i]! : "And " + _dropped.ToString() + " more.";
                }

                return lines;
            }
        }

        /// <summary>Counts the line that would not fit, so that the caller need not build it.</summary>
        public bool DropsNext()
        {
            if (_lines.Count < Limit)
            {
                return false;
            }

            _dropped++;
            return true;
        }

        public void Add(long nanoseconds, string text)
        {
            if (!DropsNext())
            {
                _lines.Add("At " + (nanoseconds / VirtualTime.PerMicrosecond).ToString() + " us: " + text + ".");
            }
        }

        public void Clear()
        {
            _lines.Clear();
            _dropped = 0;
        }
    }
}
