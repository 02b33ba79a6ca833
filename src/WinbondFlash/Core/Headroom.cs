using System;
using System.Diagnostics;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Makes a full heap throw on nanoFramework. There every call allocates, and if that fails the interpreter may skip
    /// the call and go on. Only a new array is sure to throw. So arrays are made and dropped: until the collector
    /// takes them, that much is free for the calls that follow.
    /// </summary>
    internal static class Headroom
    {
        // Together they cover the work from one place that asks to the next. A fragmented heap may have no room for
        // them in one piece.
        private const int Pieces = 8;
        private const int PieceSize = 512;

        private static readonly WeakReference s_dropped = new WeakReference(null);

        /// <exception cref="OutOfMemoryException">Less is free.</exception>
        [Conditional("NANOFRAMEWORK_1_0")]
        public static void Require()
        {
            if (!s_dropped.IsAlive)
            {
                s_dropped.Target = Allocate();
            }
        }

        private static byte[][] Allocate()
        {
            byte[][] pieces = new byte[Pieces][];
            for (int piece = 0; piece < Pieces; piece++)
            {
                pieces[piece] = new byte[PieceSize];
            }

            return pieces;
        }
    }
}
