/* Pulses rows, adds up the columns' currents, and converts them.
 *
 * A converter takes its column's current less the bias column's. So a cell is kept as its excess
 * over the bias cell of its row, and those that equal the bias cell need not be visited.
 */
#ifndef MX_TILES_H
#define MX_TILES_H

#include "draws.h"

typedef struct {
    int64_t first_cell, tile;
    double bias, load; /* Siemens: the bias cell's, and the whole row's. */
} mx_row;

typedef struct {
    int64_t neuron, tile;
    double gain, offset;  /* A current's code is current * gain + offset, */
    double low, high;     /* rounded and kept in this range, unless that is empty. */
    double step, divisor; /* A code stands for code * step / divisor. */
} mx_converter;

typedef struct {
    const int64_t *first_row;    /* By axon. */
    const mx_row *rows;          /* With one more, where the last row's cells end. */
    const int32_t *column;       /* By cell, ascending within a row. */
    const double *excess;        /* By cell, in siemens. */
    const int64_t *first_column; /* By tile. */
    const mx_converter *converters;
    int64_t columns;
    double volts, noise;
    uint32_t noise_stream;

    /* This tick's, by column and then by tile. A bias column has only its noise here. */
    double *currents, *squares; /* The squares are of the cells' currents, for their noise. */
    uint8_t *column_state, *tile_state;
    int32_t *live_columns, *live_tiles;
    int64_t live_column_count, live_tile_count;

    int64_t row_pulses, conversions;
    double pulsed; /* The sum of the loads of all pulses. */
} mx_tiles;

enum { MX_IDLE, MX_LIVE, MX_ALL_LIVE };

static inline double mx_square(double x) { return x * x; }

/* Lists those of a row's columns that are not live yet. */
static inline void mx_enliven(mx_tiles *tiles, const int32_t *columns, int64_t count) {
    uint8_t *restrict state = tiles->column_state;
    int32_t *restrict live = tiles->live_columns + tiles->live_column_count;
    for (int64_t i = 0; i < count; i++) {
        const int32_t column = *live = columns[i];
        live += state[column] == MX_IDLE;
        state[column] = MX_LIVE;
    }
    tiles->live_column_count = live - tiles->live_columns;
}

/* Returns the number of cells visited. With noise, rows hold all their cells. */
static inline int64_t mx_pulse(mx_tiles *tiles, const mx_row *row) {
    const int64_t tile = row->tile, first = tiles->first_column[tile];
    const int64_t width = tiles->first_column[tile + 1] - first, cells = row[1].first_cell - row->first_cell;
    const double *restrict excess = tiles->excess + row->first_cell;
    const double volts = tiles->volts, bias = row->bias;
    tiles->row_pulses++;
    tiles->pulsed += row->load;
    if (tiles->tile_state[tile] == MX_IDLE) {
        tiles->tile_state[tile] = MX_LIVE;
        tiles->live_tiles[tiles->live_tile_count++] = tile;
        tiles->conversions += width;
    }
    const int32_t *column = tiles->column + row->first_cell;
    if (tiles->tile_state[tile] != MX_ALL_LIVE) mx_enliven(tiles, column, cells);
    double *restrict currents = tiles->currents, *restrict squares = tiles->squares;
    if (cells < width) {
        for (int64_t i = 0; i < cells; i++) currents[column[i]] += volts * excess[i];
        return cells;
    }
    tiles->tile_state[tile] = MX_ALL_LIVE;
    for (int64_t i = 0; i < width; i++) currents[first + i] += volts * excess[i];
    if (tiles->noise) {
        for (int64_t i = 0; i < width; i++) squares[first + i] += mx_square(volts * (excess[i] + bias));
        squares[tiles->columns + tile] += mx_square(volts * bias);
    }
    return cells;
}

/* Returns the noise of a column's cells together, and clears their squares. */
static inline double mx_take_noise(mx_tiles *tiles, uint32_t column, uint64_t seed, int64_t tick) {
    const double spread = tiles->noise * sqrt(tiles->squares[column]);
    tiles->squares[column] = 0;
    return spread * mx_normal(seed, tiles->noise_stream, tick, column);
}

/* Ends the tick for the tiles. All of a tile's converters share the noise of its bias column. */
static inline void mx_settle(mx_tiles *tiles, uint64_t seed, int64_t tick) {
    while (tiles->live_tile_count) {
        const int32_t tile = tiles->live_tiles[--tiles->live_tile_count];
        tiles->tile_state[tile] = MX_IDLE;
        const int64_t bias_column = tiles->columns + tile;
        if (tiles->noise) tiles->currents[bias_column] = mx_take_noise(tiles, bias_column, seed, tick);
    }
}

/* Returns the sum of weights that a live column reports, and leaves the column idle. */
static inline double mx_convert(mx_tiles *tiles, int32_t column, uint64_t seed, int64_t tick) {
    const mx_converter *converter = &tiles->converters[column];
    double current = tiles->currents[column];
    tiles->currents[column] = 0;
    tiles->column_state[column] = MX_IDLE;
    if (tiles->noise)
        current += mx_take_noise(tiles, column, seed, tick) - tiles->currents[tiles->columns + converter->tile];
    double code = current * converter->gain + converter->offset;
    if (converter->low < converter->high)
        code = code < converter->low ? converter->low : code > converter->high ? converter->high : rint(code);
    return code * converter->step / converter->divisor;
}

#endif
