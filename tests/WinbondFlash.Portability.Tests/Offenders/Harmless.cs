using System;

namespace Offenders
{
    [Flags]
    public enum Lines
    {
        Clock = 1,
        Data = 2,
    }

    /// <summary>What the samples refer to, and near misses that work on the interpreter: no rule may find anything here.</summary>
    public class Harmless : IDisposable
    {
        public static readonly int[] Table = { 1, 2, 3, 4 };

        private static readonly int s_fromOwnTable = Table[1];

        private int _field;

        public static int One() => 1;

        public static int FirstOfTable() => Table[0] + s_fromOwnTable;

        public static int[][] Jagged() => new int[2][];

        public static int CastThroughLong(uint value) => (int)(long)value >> 1;

        public static int Masked(uint value) => (int)(value & 0xFF) >> 1;

        public static uint StaysUnsigned(uint value) => (value >> 1) % 7;

        public static bool Attempt(Action work)
        {
            try
            {
                work();
                return true;
            }
            catch (Exception)
            {
                return false;
            }
        }

        public static void CleanUpAndThrowByName(Action work)
        {
            try
            {
                using var resource = new Harmless();
                work();
            }
            catch (Exception e)
            {
                Attempt(work);
                throw e;
            }
        }

        public void Dispose() => _field = 0;

        public int KeptInAField(uint value)
        {
            _field = (int)value;
            return _field >> 1;
        }

        public virtual int Size() => 1;

        public override string ToString() => "Harmless";
    }

    public class HarmlessStream : SwallowingDispose.Inherited, IDisposable
    {
        public static void Run(Action work)
        {
            using var stream = new HarmlessStream();
            work();
        }

        void IDisposable.Dispose() => Close();
    }
}
